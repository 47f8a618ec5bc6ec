#include "app/gui/tools/target-group.h"

#include "app/gui/tools/tool-window.h"
#include "estimator/text.h"

#include <glib/gi18n-lib.h>

/* In the order of the choices. */
static const PelTarget usual_targets[] = {
  { .kind = PEL_TARGET_CHESSBOARD, .columns = 9, .rows = 6, .width_m = 0.025, .height_m = 0.025 },
  { .kind = PEL_TARGET_APRILGRID,
    .columns = 6,
    .rows = 6,
    .width_m = 0.024,
    .height_m = 0.024,
    .gap = 0.3 },
  { .kind = PEL_TARGET_RECTANGLE, .columns = 1, .rows = 1, .width_m = 0.22, .height_m = 0.15 },
};

struct _PelTargetGroup {
  AdwPreferencesGroup parent_instance;
  AdwComboRow *kind;
  AdwPreferencesRow *count_row, *size_row, *gap_row;
  GtkSpinButton *columns, *rows, *width, *height, *gap;
  GSettings *preferences;
  bool is_filling;
};

G_DEFINE_FINAL_TYPE (PelTargetGroup, pel_target_group, ADW_TYPE_PREFERENCES_GROUP)

bool
pel_preferences_get_target (GSettings *preferences, PelTarget *target, GError **error)
{
  g_autofree char *text = g_settings_get_string (preferences, "target");
  return pel_target_parse (text, target, error);
}

static char *
format_value (GtkSpinButton *spin, double scale, char text[G_ASCII_DTOSTR_BUF_SIZE])
{
  return g_ascii_formatd (text, G_ASCII_DTOSTR_BUF_SIZE, "%.6g",
                          scale * gtk_spin_button_get_value (spin));
}

static void
store (PelTargetGroup *self)
{
  if (self->is_filling || self->preferences == NULL)
    return;
  const PelTargetKind kind = usual_targets[adw_combo_row_get_selected (self->kind)].kind;
  const int columns = gtk_spin_button_get_value_as_int (self->columns);
  const int rows = gtk_spin_button_get_value_as_int (self->rows);
  char width[G_ASCII_DTOSTR_BUF_SIZE], other[G_ASCII_DTOSTR_BUF_SIZE];
  format_value (self->width, 1e-3, width);
  g_autofree char *text = NULL;
  if (kind == PEL_TARGET_CHESSBOARD)
    text = g_strdup_printf ("chessboard:%dx%d:%s", columns, rows, width);
  else if (kind == PEL_TARGET_APRILGRID)
    text = g_strdup_printf ("aprilgrid:%dx%d:%s:%s", columns, rows, width,
                            format_value (self->gap, 1, other));
  else
    text = g_strdup_printf ("rectangle:%sx%s", width, format_value (self->height, 1e-3, other));
  g_settings_set_string (self->preferences, "target", text);
}

static void
fill (PelTargetGroup *self, const PelTarget *target)
{
  const bool is_rectangle = target->kind == PEL_TARGET_RECTANGLE;
  const bool has_tags = target->kind == PEL_TARGET_APRILGRID;
  self->is_filling = true;
  for (guint i = 0; i < G_N_ELEMENTS (usual_targets); i++)
    if (usual_targets[i].kind == target->kind)
      adw_combo_row_set_selected (self->kind, i);
  gtk_spin_button_set_value (self->columns, target->columns);
  gtk_spin_button_set_value (self->rows, target->rows);
  gtk_spin_button_set_value (self->width, 1e3 * target->width_m);
  gtk_spin_button_set_value (self->height, 1e3 * target->height_m);
  gtk_spin_button_set_value (self->gap, target->gap);
  self->is_filling = false;

  const char *size = has_tags ? _ ("Tag Size") : _ ("Square Size");
  adw_preferences_row_set_title (self->count_row, has_tags ? _ ("Tags") : _ ("Inner Corners"));
  adw_preferences_row_set_title (self->size_row, is_rectangle ? _ ("Width and Height") : size);
  gtk_widget_set_visible (GTK_WIDGET (self->count_row), !is_rectangle);
  gtk_widget_set_visible (GTK_WIDGET (self->height), is_rectangle);
  gtk_widget_set_visible (GTK_WIDGET (self->gap_row), has_tags);
}

static void
on_kind_picked (PelTargetGroup *self)
{
  const guint picked = adw_combo_row_get_selected (self->kind);
  if (self->is_filling || self->preferences == NULL || picked >= G_N_ELEMENTS (usual_targets))
    return;
  fill (self, &usual_targets[picked]);
  store (self);
}

/* A numeric spin button would drop the other decimal mark, and read 24,5 as 245. */
static int
read_number (GtkSpinButton *spin, double *value)
{
  g_autofree char *text = g_strdup (gtk_editable_get_text (GTK_EDITABLE (spin)));
  if (!pel_text_to_double (g_strstrip (text), value))
    *value = gtk_spin_button_get_value (spin);
  return TRUE;
}

void
pel_target_group_bind (PelTargetGroup *self, GSettings *preferences)
{
  PelTarget target;
  const bool is_valid = pel_preferences_get_target (preferences, &target, NULL);
  fill (self, is_valid ? &target : &usual_targets[0]);
  g_set_object (&self->preferences, preferences);
  if (!is_valid)
    store (self);
}

static void
pel_target_group_dispose (GObject *object)
{
  g_clear_object (&PEL_TARGET_GROUP (object)->preferences);
  G_OBJECT_CLASS (pel_target_group_parent_class)->dispose (object);
}

static void
pel_target_group_class_init (PelTargetGroupClass *klass)
{
  static const PelTemplateChild children[] = {
    PEL_CHILD (PelTargetGroup, kind),     PEL_CHILD (PelTargetGroup, count_row),
    PEL_CHILD (PelTargetGroup, size_row), PEL_CHILD (PelTargetGroup, gap_row),
    PEL_CHILD (PelTargetGroup, columns),  PEL_CHILD (PelTargetGroup, rows),
    PEL_CHILD (PelTargetGroup, width),    PEL_CHILD (PelTargetGroup, height),
    PEL_CHILD (PelTargetGroup, gap),
  };
  G_OBJECT_CLASS (klass)->dispose = pel_target_group_dispose;
  pel_template_load (klass, "target-group.ui", children, G_N_ELEMENTS (children));
  gtk_widget_class_bind_template_callback (GTK_WIDGET_CLASS (klass), on_kind_picked);
  gtk_widget_class_bind_template_callback (GTK_WIDGET_CLASS (klass), store);
  gtk_widget_class_bind_template_callback (GTK_WIDGET_CLASS (klass), read_number);
}

static void
pel_target_group_init (PelTargetGroup *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
}
