#include "widgets/param-row.h"

#include "widgets/param-scale.h"

#include <glib/gi18n-lib.h>

/* A calibration's figures have far more digits than mean anything; typed ones are shown whole. */
#define DEFAULT_DIGITS 4
#define TYPED_DIGITS 10

struct _PelParamRow {
  GtkBox parent_instance;

  GtkLabel *title_label, *unit_label, *error_label, *help_label, *facts_label;
  GtkBox *title_line, *slider_line, *field, *buttons;
  GtkEntry *entry;
  GtkScale *slider;
  GtkMenuButton *help_button;
  GtkButton *reset_button;
  GtkWidget *picker; /* the switch or drop-down of a parameter that is not a number */

  PelParamId id;
  const PelParamInfo *info;
  char *shown_text;
  bool updating;
};

G_DEFINE_FINAL_TYPE (PelParamRow, pel_param_row, GTK_TYPE_BOX)

enum { EDITED, RESET, N_SIGNALS };
static guint signals[N_SIGNALS];

static void
emit_edited (PelParamRow *self, double value)
{
  if (!self->updating)
    g_signal_emit (self, signals[EDITED], 0, value);
}

static char *
describe_value (PelParamRow *self, double value, int digits)
{
  if (self->info->scale == PEL_SCALE_SWITCH)
    return g_strdup (value != 0 ? _ ("on") : _ ("off"));
  if (self->info->scale == PEL_SCALE_CHOICE)
    return g_strdup (_ (self->info->choices[(int) value].label));
  g_autofree char *number = pel_param_scale_text (value, digits);
  return g_strchomp (g_strdup_printf ("%s %s", number, self->info->unit));
}

static char *
describe_range (PelParamRow *self)
{
  g_autofree char *low = pel_param_scale_text (self->info->minimum, TYPED_DIGITS);
  g_autofree char *high = describe_value (self, self->info->maximum, TYPED_DIGITS);
  return g_strdup_printf (self->info->scale == PEL_SCALE_INTEGER
                              ? _ ("Enter a whole number from %s to %s")
                              : _ ("Enter a number from %s to %s"),
                          low, high);
}

static void
set_invalid (PelParamRow *self, bool invalid)
{
  gtk_widget_set_visible (GTK_WIDGET (self->error_label), invalid);
  if (invalid)
    gtk_widget_add_css_class (GTK_WIDGET (self->field), "error");
  else
    gtk_widget_remove_css_class (GTK_WIDGET (self->field), "error");
  gtk_accessible_update_state (GTK_ACCESSIBLE (self->entry), GTK_ACCESSIBLE_STATE_INVALID,
                               invalid ? GTK_ACCESSIBLE_INVALID_TRUE : GTK_ACCESSIBLE_INVALID_FALSE,
                               -1);
}

static void
apply_typed_text (PelParamRow *self)
{
  g_autofree char *text =
      g_strstrip (g_strdup (gtk_editable_get_text (GTK_EDITABLE (self->entry))));
  /* Passing through the entry must not replace a default by its rounded text. */
  if (self->shown_text == NULL || g_str_equal (text, self->shown_text)) {
    set_invalid (self, false);
    return;
  }
  if (g_str_has_suffix (text, self->info->unit))
    text[strlen (text) - strlen (self->info->unit)] = '\0';
  double value = 0;
  if (pel_param_parse (self->id, text, &value, NULL))
    emit_edited (self, value);
  else
    set_invalid (self, true);
}

static gboolean
revert_typed_text (GtkWidget *widget, GVariant *arguments, gpointer unused)
{
  PelParamRow *self = PEL_PARAM_ROW (widget);
  if (self->shown_text == NULL)
    return FALSE;
  gtk_editable_set_text (GTK_EDITABLE (self->entry), self->shown_text);
  set_invalid (self, false);
  return TRUE;
}

static void
on_slider_moved (PelParamRow *self)
{
  emit_edited (self,
               pel_param_scale_value (self->info, gtk_range_get_value (GTK_RANGE (self->slider))));
}

static void
on_picked (PelParamRow *self)
{
  emit_edited (self, GTK_IS_SWITCH (self->picker)
                         ? (double) gtk_switch_get_active (GTK_SWITCH (self->picker))
                         : (double) gtk_drop_down_get_selected (GTK_DROP_DOWN (self->picker)));
}

static void
on_reset_clicked (PelParamRow *self)
{
  /* The button is about to become insensitive, and would take the focus with it. */
  if (gtk_widget_has_focus (GTK_WIDGET (self->reset_button)))
    gtk_widget_grab_focus (self->picker != NULL ? self->picker : GTK_WIDGET (self->slider));
  g_signal_emit (self, signals[RESET], 0);
}

static void
name_control (gpointer control, const char *name, const char *description)
{
  gtk_accessible_update_property (GTK_ACCESSIBLE (control), GTK_ACCESSIBLE_PROPERTY_LABEL, name,
                                  GTK_ACCESSIBLE_PROPERTY_DESCRIPTION, description, -1);
}

static void
set_up_number (PelParamRow *self)
{
  const PelParamInfo *info = self->info;
  g_autofree char *range = describe_range (self);
  gtk_label_set_text (self->error_label, range);
  gtk_label_set_text (self->unit_label, info->unit);
  gtk_widget_set_visible (GTK_WIDGET (self->unit_label), info->unit[0] != '\0');
  gtk_range_set_adjustment (GTK_RANGE (self->slider), pel_param_scale_new_adjustment (info));
  g_signal_connect_swapped (self->slider, "value-changed", G_CALLBACK (on_slider_moved), self);
  pel_slider_ignore_scrolling (self->slider);
  name_control (self->slider, _ (info->label), _ (info->help));
  name_control (self->entry, _ (info->label), range);
}

static GtkWidget *
new_choice_picker (const PelParamInfo *info)
{
  GtkStringList *labels = gtk_string_list_new (NULL);
  for (int i = 0; i <= (int) info->maximum; i++)
    gtk_string_list_append (labels, _ (info->choices[i].label));
  return gtk_drop_down_new (G_LIST_MODEL (labels), NULL);
}

/* A switch or choice fits on one line with its buttons. */
static void
set_up_picker (PelParamRow *self)
{
  const bool is_switch = self->info->scale == PEL_SCALE_SWITCH;
  self->picker = is_switch ? gtk_switch_new () : new_choice_picker (self->info);
  gtk_widget_set_valign (self->picker, GTK_ALIGN_CENTER);
  g_signal_connect_swapped (self->picker, is_switch ? "notify::active" : "notify::selected",
                            G_CALLBACK (on_picked), self);
  name_control (self->picker, _ (self->info->label), _ (self->info->help));

  g_autoptr (GtkWidget) buttons = g_object_ref (GTK_WIDGET (self->buttons));
  gtk_box_remove (self->slider_line, buttons);
  gtk_box_append (self->title_line, self->picker);
  gtk_box_append (self->title_line, buttons);
  gtk_widget_set_visible (GTK_WIDGET (self->field), FALSE);
  gtk_widget_set_visible (GTK_WIDGET (self->slider_line), FALSE);
  gtk_widget_add_css_class (GTK_WIDGET (self), "single-line");
}

PelParamRow *
pel_param_row_new (PelParamId id)
{
  const PelParamInfo *info = pel_param_info (id);
  PelParamRow *self = g_object_new (PEL_TYPE_PARAM_ROW, "name", info->key, NULL);
  self->id = id;
  self->info = info;

  gtk_label_set_text (self->title_label, _ (info->label));
  gtk_label_set_text (self->help_label, _ (info->help));
  gtk_widget_set_tooltip_text (GTK_WIDGET (self->title_label), _ (info->help));
  g_autofree char *help_name = g_strdup_printf (_ ("About %s"), _ (info->label));
  g_autofree char *reset_name = g_strdup_printf (_ ("Reset %s"), _ (info->label));
  name_control (self->help_button, help_name, _ (info->help));
  name_control (self->reset_button, reset_name, "");

  if (info->scale == PEL_SCALE_SWITCH || info->scale == PEL_SCALE_CHOICE)
    set_up_picker (self);
  else
    set_up_number (self);
  return self;
}

PelParamId
pel_param_row_get_id (PelParamRow *self)
{
  return self->id;
}

void
pel_param_row_align (PelParamRow *self, GtkSizeGroup *fields)
{
  gtk_size_group_add_widget (fields, GTK_WIDGET (self->field));
}

static void
show_number (PelParamRow *self, double value, int digits)
{
  GtkRange *range = GTK_RANGE (self->slider);
  /* Leave the knob where a drag has put it, or it would stick to the rounded values. */
  if (pel_param_scale_value (self->info, gtk_range_get_value (range)) != value)
    gtk_range_set_value (range, pel_param_scale_position (self->info, value));

  g_free (self->shown_text);
  self->shown_text = pel_param_scale_text (value, digits);
  gtk_editable_set_text (GTK_EDITABLE (self->entry), self->shown_text);
  set_invalid (self, false);

  g_autofree char *spoken = describe_value (self, value, digits);
  gtk_accessible_update_property (GTK_ACCESSIBLE (range), GTK_ACCESSIBLE_PROPERTY_VALUE_TEXT,
                                  spoken, -1);
}

static void
show_default (PelParamRow *self, double fallback, bool is_set)
{
  g_autofree char *text = describe_value (self, fallback, DEFAULT_DIGITS);
  g_autofree char *tooltip = g_strdup_printf (_ ("Reset to %s"), text);
  g_autofree char *facts = g_strdup_printf (_ ("Default: %s\nKey: %s"), text, self->info->key);
  gtk_label_set_text (self->facts_label, facts);
  gtk_widget_set_tooltip_text (GTK_WIDGET (self->reset_button), tooltip);
  gtk_widget_set_sensitive (GTK_WIDGET (self->reset_button), is_set);
  if (is_set)
    gtk_widget_add_css_class (GTK_WIDGET (self), "changed");
  else
    gtk_widget_remove_css_class (GTK_WIDGET (self), "changed");
}

void
pel_param_row_update (PelParamRow *self, const PelSettings *settings)
{
  g_return_if_fail (PEL_IS_PARAM_ROW (self));
  const double value = pel_settings_get (settings, self->id);
  const bool is_set = settings->is_set[self->id];

  self->updating = true;
  if (self->picker == NULL)
    show_number (self, value, is_set ? TYPED_DIGITS : DEFAULT_DIGITS);
  else if (GTK_IS_SWITCH (self->picker))
    gtk_switch_set_active (GTK_SWITCH (self->picker), value != 0);
  else
    gtk_drop_down_set_selected (GTK_DROP_DOWN (self->picker), (guint) value);
  self->updating = false;
  show_default (self, pel_settings_default (settings, self->id), is_set);
}

static void
pel_param_row_dispose (GObject *object)
{
  /* Without it, losing the focus on the way out applies nothing. */
  g_clear_pointer (&PEL_PARAM_ROW (object)->shown_text, g_free);
  G_OBJECT_CLASS (pel_param_row_parent_class)->dispose (object);
}

static void
pel_param_row_class_init (PelParamRowClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->dispose = pel_param_row_dispose;

  signals[EDITED] = g_signal_new ("edited", PEL_TYPE_PARAM_ROW, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                  NULL, G_TYPE_NONE, 1, G_TYPE_DOUBLE);
  signals[RESET] = g_signal_new ("reset", PEL_TYPE_PARAM_ROW, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                 NULL, G_TYPE_NONE, 0);

  gtk_widget_class_set_template_from_resource (widget_class, "/org/pelorus/Pelorus/param-row.ui");
  gtk_widget_class_bind_template_child (widget_class, PelParamRow, title_line);
  gtk_widget_class_bind_template_child (widget_class, PelParamRow, title_label);
  gtk_widget_class_bind_template_child (widget_class, PelParamRow, field);
  gtk_widget_class_bind_template_child (widget_class, PelParamRow, entry);
  gtk_widget_class_bind_template_child (widget_class, PelParamRow, unit_label);
  gtk_widget_class_bind_template_child (widget_class, PelParamRow, slider_line);
  gtk_widget_class_bind_template_child (widget_class, PelParamRow, slider);
  gtk_widget_class_bind_template_child (widget_class, PelParamRow, buttons);
  gtk_widget_class_bind_template_child (widget_class, PelParamRow, help_button);
  gtk_widget_class_bind_template_child (widget_class, PelParamRow, help_label);
  gtk_widget_class_bind_template_child (widget_class, PelParamRow, facts_label);
  gtk_widget_class_bind_template_child (widget_class, PelParamRow, reset_button);
  gtk_widget_class_bind_template_child (widget_class, PelParamRow, error_label);
  gtk_widget_class_bind_template_callback (widget_class, apply_typed_text);
  gtk_widget_class_bind_template_callback (widget_class, on_reset_clicked);
  gtk_widget_class_add_binding (widget_class, GDK_KEY_Escape, 0, revert_typed_text, NULL);
}

static void
pel_param_row_init (PelParamRow *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
}
