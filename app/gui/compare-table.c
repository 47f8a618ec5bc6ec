#include "app/gui/compare-table.h"

#include "app/gui/resources.h"
#include "widgets/common/theme.h"
#include "widgets/param-scale.h"

#include <glib/gi18n-lib.h>

#define SWATCH_WIDTH 14
#define SWATCH_HEIGHT 4

enum {
  FIGURE_ABSOLUTE,
  FIGURE_RELATIVE,
  FIGURE_DRIFT,
  FIGURE_NEES,
  FIGURE_NIS,
  FIGURE_ACCEPTED,
  FIGURE_TIME,
  FIGURE_COUNT,
};

enum {
  COLUMN_NAME,
  COLUMN_FIGURES,
  COLUMN_SETTINGS = COLUMN_FIGURES + FIGURE_COUNT,
  COLUMN_BUTTONS,
  COLUMN_COUNT,
};

/* clang-format off */
static const struct {
  const char *title, *help;
  int width_chars;
} figures[FIGURE_COUNT] = {
  [FIGURE_ABSOLUTE] = { N_("Error"), N_("Absolute error: the RMS distance from the truth, after alignment"), 8 },
  [FIGURE_RELATIVE] = { N_("Relative"), N_("Relative error: the RMS error of each second’s motion"), 8 },
  [FIGURE_DRIFT] = { N_("Drift"), N_("The error at the end, as a share of the distance travelled"), 6 },
  [FIGURE_NEES] = { N_("NEES"), N_("Position and attitude errors against the filter’s own σ; ideally 3 each"), 8 },
  [FIGURE_NIS] = { N_("NIS"), N_("Innovations against their predicted σ, per degree of freedom"), 5 },
  [FIGURE_ACCEPTED] = { N_("Accepted"), N_("The share of tracked corners that the filter did not refuse"), 6 },
  [FIGURE_TIME] = { N_("Time"), N_("The filter’s processor time per frame"), 7 },
};
/* clang-format on */

struct _PelCompareTable {
  AdwBin parent_instance;
  GtkGrid *grid;
  GtkLabel *scope_label;
};

G_DEFINE_FINAL_TYPE (PelCompareTable, pel_compare_table, ADW_TYPE_BIN)

const char *
pel_slot_name (int slot)
{
  const char *const names[PEL_SLOT_COUNT] = { _ ("Current"), _ ("Before"), _ ("Pin A"),
                                              _ ("Pin B"),   _ ("Pin C"),  _ ("Pin D") };
  return names[slot];
}

PelInk
pel_slot_ink (int slot)
{
  if (slot == PEL_SLOT_CURRENT)
    return PEL_INK_ESTIMATE;
  return slot == PEL_SLOT_GHOST ? PEL_INK_RETIRED : PEL_INK_PIN + slot - PEL_SLOT_PIN;
}

static GtkWidget *
cell (PelCompareTable *self, int slot, int column)
{
  return gtk_grid_get_child_at (self->grid, column, slot + 1);
}

/* NaN where it is not known. */
static double
figure_of (const PelComparedRun *run, int figure)
{
  const PelSummary *summary = &run->summary;
  const double values[FIGURE_COUNT] = {
    summary->ate_rmse_m,    summary->rpe_rmse_m,  summary->drift_per_distance,
    summary->position_nees, summary->nis_per_dof, summary->acceptance,
    run->filter_ms,
  };
  return run->snapshot != NULL && run->has_summary ? values[figure] : NAN;
}

static char *
figure_text (const PelComparedRun *run, int figure)
{
  const double value = figure_of (run, figure);
  if (!isfinite (value))
    return g_strdup ("—");
  const double attitude_nees = run->summary.attitude_nees;
  switch (figure) {
  case FIGURE_ABSOLUTE:
  case FIGURE_RELATIVE:
    return g_strdup_printf (value < 1e4 ? "%.*f m" : "%.*e m", value < 1 ? 4 : 2, value);
  case FIGURE_DRIFT:
  case FIGURE_ACCEPTED:
    return g_strdup_printf ("%.*f %%", value < 0.1 ? 2 : 1, 100 * value);
  case FIGURE_NEES:
    return g_strdup_printf ("%.*f / %.*f", value < 10, value, attitude_nees < 10, attitude_nees);
  case FIGURE_TIME:
    return g_strdup_printf ("%.2f ms", value);
  default:
    return g_strdup_printf ("%.*f", value < 0.1 ? 3 : 2, value);
  }
}

/* Only errors can be called best, and only beside another's. */
static bool
is_best (const PelComparison *comparison, int slot, int figure)
{
  const double value = figure_of (&comparison->runs[slot], figure);
  bool beats_one = false;
  for (int other = 0; other < PEL_SLOT_COUNT; other++) {
    const double rival = figure_of (&comparison->runs[other], figure);
    if (rival < value)
      return false;
    beats_one |= rival > value;
  }
  return beats_one && figure <= FIGURE_DRIFT;
}

static void
append_item (GString *text, const char *item)
{
  g_string_append_printf (text, "%s%s", text->len > 0 ? " · " : "", item);
}

static void
append_param (GString *text, PelParamId id, double value)
{
  const PelParamInfo *info = pel_param_info (id);
  g_autofree char *number = pel_param_scale_text (value, 4);
  const char *shown = number;
  if (info->scale == PEL_SCALE_CHOICE)
    shown = _ (info->choices[(int) value].label);
  else if (info->scale == PEL_SCALE_SWITCH)
    shown = value != 0 ? _ ("on") : _ ("off");
  g_autofree char *item = g_strdup_printf ("%s %s", _ (info->label), shown);
  append_item (text, item);
}

/* This run's side of each setting on which the runs disagree. */
static char *
settings_text (const PelComparison *comparison, int slot)
{
  const PelRunLabel *label = &comparison->runs[slot].label;
  bool methods_differ = false, rigs_differ = false, differs[PEL_PARAM_COUNT] = { 0 };
  for (const PelComparedRun *run = comparison->runs; run < comparison->runs + PEL_SLOT_COUNT;
       run++) {
    if (run->snapshot == NULL)
      continue;
    methods_differ |= run->label.params.method != label->params.method;
    rigs_differ |= run->label.rig_number != label->rig_number;
    for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++)
      differs[id] |= run->label.values[id] != label->values[id];
  }
  GString *text = g_string_new (methods_differ ? _ (label->params.method->label) : "");
  g_autofree char *rig = g_strdup_printf (_ ("Calibration %d"), label->rig_number);
  if (rigs_differ)
    append_item (text, rig);
  for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++)
    if (differs[id] && pel_method_uses (label->params.method, id))
      append_param (text, id, label->values[id]);
  return g_string_free (text, false);
}

static void
show_run (PelCompareTable *self, const PelComparison *comparison, int slot)
{
  for (int figure = 0; figure < FIGURE_COUNT; figure++) {
    GtkWidget *label = cell (self, slot, COLUMN_FIGURES + figure);
    g_autofree char *text = figure_text (&comparison->runs[slot], figure);
    gtk_label_set_text (GTK_LABEL (label), text);
    if (is_best (comparison, slot, figure))
      gtk_widget_add_css_class (label, "best");
    else
      gtk_widget_remove_css_class (label, "best");
  }
  GtkWidget *label = cell (self, slot, COLUMN_SETTINGS);
  g_autofree char *settings = settings_text (comparison, slot);
  if (g_str_equal (settings, gtk_label_get_text (GTK_LABEL (label))))
    return;
  gtk_label_set_text (GTK_LABEL (label), settings);
  gtk_widget_set_tooltip_text (label, *settings != '\0' ? settings : NULL);
}

void
pel_compare_table_update (PelCompareTable *self, const PelComparison *comparison,
                          PelInterval selection, int64_t start_ns)
{
  g_autofree char *scope =
      pel_interval_is_whole (selection)
          ? g_strdup (_ ("Whole Run"))
          : g_strdup_printf (_ ("%.1f–%.1f s"), pel_seconds (selection.from_ns - start_ns),
                             pel_seconds (selection.to_ns - start_ns));
  gtk_label_set_text (self->scope_label, scope);
  for (int slot = 0; slot < PEL_SLOT_COUNT; slot++) {
    const bool is_filled = comparison->runs[slot].snapshot != NULL;
    for (int column = 0; column < COLUMN_COUNT; column++)
      gtk_widget_set_visible (cell (self, slot, column), is_filled || slot == PEL_SLOT_CURRENT);
    if (is_filled)
      show_run (self, comparison, slot);
  }
}

static void
draw_swatch (GtkDrawingArea *area, cairo_t *cr, int width, int height, gpointer slot)
{
  pel_palette_set_source (pel_theme_palette (), cr, pel_slot_ink (GPOINTER_TO_INT (slot)), 1);
  cairo_set_line_cap (cr, CAIRO_LINE_CAP_ROUND);
  cairo_set_line_width (cr, SWATCH_HEIGHT);
  cairo_move_to (cr, SWATCH_HEIGHT / 2.0, height / 2.0);
  cairo_line_to (cr, width - SWATCH_HEIGHT / 2.0, height / 2.0);
  cairo_stroke (cr);
}

static GtkWidget *
new_name (int slot)
{
  GtkWidget *box = gtk_box_new (GTK_ORIENTATION_HORIZONTAL, 8);
  GtkWidget *swatch = g_object_new (GTK_TYPE_DRAWING_AREA, "content-width", SWATCH_WIDTH,
                                    "accessible-role", GTK_ACCESSIBLE_ROLE_PRESENTATION, NULL);
  gtk_drawing_area_set_draw_func (GTK_DRAWING_AREA (swatch), draw_swatch, GINT_TO_POINTER (slot),
                                  NULL);
  pel_theme_follow (swatch);
  gtk_box_append (GTK_BOX (box), swatch);
  gtk_box_append (GTK_BOX (box), gtk_label_new (pel_slot_name (slot)));
  return box;
}

/* Takes the name. */
static void
add_button (GtkWidget *box, const char *icon, char *name, const char *action, int slot)
{
  GtkWidget *button = g_object_new (GTK_TYPE_BUTTON, "icon-name", icon, "tooltip-text", name,
                                    "has-frame", FALSE, "focus-on-click", FALSE, NULL);
  gtk_accessible_update_property (GTK_ACCESSIBLE (button), GTK_ACCESSIBLE_PROPERTY_LABEL, name, -1);
  if (slot != PEL_SLOT_CURRENT)
    gtk_actionable_set_action_target (GTK_ACTIONABLE (button), "i", slot);
  gtk_actionable_set_action_name (GTK_ACTIONABLE (button), action);
  gtk_box_append (GTK_BOX (box), button);
  g_free (name);
}

static GtkWidget *
new_buttons (int slot)
{
  GtkWidget *box = g_object_new (GTK_TYPE_BOX, "halign", GTK_ALIGN_END, NULL);
  if (slot == PEL_SLOT_CURRENT) {
    add_button (box, "view-pin-symbolic", g_strdup (_ ("Pin This Run")), "win.pin", slot);
    return box;
  }
  add_button (box, "document-revert-symbolic",
              g_strdup_printf (_ ("Use the Settings of “%s”"), pel_slot_name (slot)), "win.use-run",
              slot);
  add_button (box, "window-close-symbolic",
              g_strdup_printf (_ ("Remove “%s”"), pel_slot_name (slot)), "win.unpin", slot);
  return box;
}

static GtkWidget *
new_label (const char *text, double xalign, const char *style)
{
  GtkWidget *label = g_object_new (GTK_TYPE_LABEL, "label", text, "xalign", xalign, NULL);
  gtk_widget_add_css_class (label, style);
  return label;
}

static void
add_row (PelCompareTable *self, int slot)
{
  gtk_grid_attach (self->grid, new_name (slot), COLUMN_NAME, slot + 1, 1, 1);
  for (int figure = 0; figure < FIGURE_COUNT; figure++) {
    GtkWidget *label = new_label ("—", 1, "numeric");
    gtk_label_set_width_chars (GTK_LABEL (label), figures[figure].width_chars);
    gtk_grid_attach (self->grid, label, COLUMN_FIGURES + figure, slot + 1, 1, 1);
  }
  GtkWidget *settings = new_label ("", 0, "differences");
  g_object_set (settings, "ellipsize", PANGO_ELLIPSIZE_END, "hexpand", TRUE, "width-chars", 12,
                "max-width-chars", 12, NULL);
  gtk_grid_attach (self->grid, settings, COLUMN_SETTINGS, slot + 1, 1, 1);
  gtk_grid_attach (self->grid, new_buttons (slot), COLUMN_BUTTONS, slot + 1, 1, 1);
}

static void
pel_compare_table_class_init (PelCompareTableClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  gtk_widget_class_set_template_from_resource (widget_class, PEL_UI_PREFIX "compare-table.ui");
  gtk_widget_class_bind_template_child (widget_class, PelCompareTable, grid);
  gtk_widget_class_bind_template_child (widget_class, PelCompareTable, scope_label);
}

static void
pel_compare_table_init (PelCompareTable *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  for (int figure = 0; figure < FIGURE_COUNT; figure++) {
    GtkWidget *title = new_label (_ (figures[figure].title), 1, "dim-label");
    gtk_widget_set_tooltip_text (title, _ (figures[figure].help));
    gtk_grid_attach (self->grid, title, COLUMN_FIGURES + figure, 0, 1, 1);
  }
  GtkWidget *title = new_label (_ ("Settings That Differ"), 0, "dim-label");
  gtk_widget_add_css_class (title, "differences");
  gtk_grid_attach (self->grid, title, COLUMN_SETTINGS, 0, 1, 1);
  for (int slot = 0; slot < PEL_SLOT_COUNT; slot++)
    add_row (self, slot);
  pel_compare_table_update (self, &(PelComparison){ 0 }, PEL_ALL_TIME, 0);
}
