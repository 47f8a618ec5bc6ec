#include "app/gui/tools/sweep-window.h"

#include "app/gui/tools/sweep-axis-group.h"
#include "app/tuning/jobs.h"
#include "app/tuning/sweep-figure.h"
#include "widgets/common/theme.h"

#include <glib/gi18n-lib.h>

struct _PelSweepWindow {
  PelToolWindow parent_instance;
  PelSweepAxisGroup *first_group, *second_group;
  AdwComboRow *measure_row;
  GtkStack *figure_stack;
  GtkWidget *canvas, *export_button, *start_button, *stop_button;
  GtkProgressBar *progress_bar;
  GtkLabel *caption;

  PelCourse *course; /* as it was at the opening; only for what can be offered */
  PelJob *job;
  PelSweep *sweep;
  int selected, applied; /* points; -1 for none */
};

G_DEFINE_FINAL_TYPE (PelSweepWindow, pel_sweep_window, PEL_TYPE_TOOL_WINDOW)

/* The figure */

static PelSweepLook
look_of (const PelSweepWindow *self)
{
  PangoContext *context = gtk_widget_get_pango_context (self->canvas);
  return (PelSweepLook){
    gtk_widget_get_width (self->canvas),
    gtk_widget_get_height (self->canvas),
    adw_style_manager_get_dark (adw_style_manager_get_default ()),
    pango_font_description_get_family (pango_context_get_font_description (context)),
    self->selected,
  };
}

static void
draw (GtkDrawingArea *area, cairo_t *cr, int width, int height, gpointer data)
{
  const PelSweepWindow *self = data;
  const PelSweepLook look = look_of (self);
  if (self->sweep->axis_count > 0)
    pel_sweep_draw (self->sweep, &look, cr);
}

static char *
describe_point (const PelSweep *sweep, int point)
{
  GString *text = g_string_new (NULL);
  const PelChanges changes = pel_sweep_changes (sweep, point);
  for (int i = 0; i < changes.count; i++) {
    const PelParamInfo *info = pel_param_info (changes.ids[i]);
    g_autofree char *value = pel_sweep_value_text (changes.ids[i], changes.values[i]);
    g_string_append_printf (text, "%s %s%s%s · ", _ (info->label), value, *info->unit ? " " : "",
                            info->unit);
  }
  const double value = pel_sweep_value (sweep, point, sweep->measure);
  if (isnan (value))
    g_string_append (text, sweep->points[point].is_done ? _ ("no value") : _ ("not run yet"));
  else
    g_string_append_printf (text, "%s: %.4g", _ (pel_measure_info (sweep->measure)->label), value);
  return g_string_free (text, false);
}

static void
select_point (PelSweepWindow *self, int point)
{
  self->selected = point;
  g_autofree char *text = point >= 0 ? describe_point (self->sweep, point)
                                     : g_strdup (_ ("Click a point to apply its values"));
  pel_label_printf (self->caption, point >= 0 && point == self->applied ? _ ("Applied: %s") : "%s",
                    text);
  gtk_widget_queue_draw (self->canvas);
}

static void
apply_selected (PelSweepWindow *self)
{
  g_autoptr (PelRig) rig = pel_tool_window_get_rig (self);
  const PelChanges changes = pel_sweep_changes (self->sweep, self->selected);
  for (int i = 0; i < changes.count; i++)
    pel_settings_set (&rig->settings, changes.ids[i], changes.values[i]);
  pel_tool_window_apply_settings (self, &rig->settings);
  self->applied = self->selected;
  select_point (self, self->selected);
}

static int
point_at (const PelSweepWindow *self, double x, double y)
{
  const PelSweepLook look = look_of (self);
  return pel_sweep_point_at (self->sweep, &look, x, y);
}

static void
on_pressed (PelSweepWindow *self, int presses, double x, double y)
{
  gtk_widget_grab_focus (self->canvas);
  if (point_at (self, x, y) < 0)
    return;
  self->selected = point_at (self, x, y);
  apply_selected (self);
}

static gboolean
on_query_tooltip (PelSweepWindow *self, int x, int y, gboolean by_keyboard, GtkTooltip *tooltip)
{
  const int point = by_keyboard ? self->selected : point_at (self, x, y);
  g_autofree char *text = point >= 0 ? describe_point (self->sweep, point) : NULL;
  gtk_tooltip_set_text (tooltip, text);
  return text != NULL;
}

static gboolean
on_key_pressed (PelSweepWindow *self, guint key)
{
  if ((key == GDK_KEY_Return || key == GDK_KEY_KP_Enter || key == GDK_KEY_space)
      && self->selected >= 0) {
    apply_selected (self);
    return true;
  }
  const int across = (key == GDK_KEY_Right) - (key == GDK_KEY_Left);
  const int up = (key == GDK_KEY_Up) - (key == GDK_KEY_Down);
  if (across == 0 && up == 0)
    return false;
  const int columns = self->sweep->axes[0].count, rows = pel_sweep_size (self->sweep) / columns;
  const int column = CLAMP (self->selected % columns + across, 0, columns - 1);
  const int row = CLAMP (self->selected / columns + up, 0, rows - 1);
  select_point (self, self->selected < 0 ? MAX (pel_sweep_best (self->sweep), 0)
                                         : column + columns * row);
  return true;
}

/* Running */

static void
show_running (PelSweepWindow *self, bool is_running)
{
  GtkWidget *focus = gtk_window_get_focus (GTK_WINDOW (self));
  gtk_widget_set_visible (self->stop_button, is_running);
  gtk_widget_set_visible (self->start_button, !is_running);
  gtk_widget_set_visible (GTK_WIDGET (self->progress_bar), is_running);
  if (focus == self->start_button || focus == self->stop_button)
    gtk_widget_grab_focus (is_running ? self->stop_button : self->start_button);
}

static void
stop (PelToolWindow *tool)
{
  g_clear_pointer (&PEL_SWEEP_WINDOW (tool)->job, pel_job_free);
}

static void
stop_sweep (GtkWidget *widget, const char *action, GVariant *parameter)
{
  stop (PEL_TOOL_WINDOW (widget));
  show_running (PEL_SWEEP_WINDOW (widget), false);
}

static void
on_job_changed (void *data)
{
  PelSweepWindow *self = data;
  const PelJobStatus status = pel_job_get_status (self->job);
  pel_sweep_job_get_result (self->job, self->sweep);
  gtk_progress_bar_set_fraction (self->progress_bar, status.fraction);
  gtk_progress_bar_set_text (self->progress_bar, pel_tuning_job_get_activity (self->job));
  gtk_widget_set_sensitive (self->export_button, self->sweep->points[0].is_done);
  select_point (self, self->selected);
  if (status.phase == PEL_JOB_FAILED)
    pel_tool_window_show_error (self, _ ("Could not sweep"), status.failure);
  if (status.phase >= PEL_JOB_DONE)
    stop_sweep (GTK_WIDGET (self), NULL, NULL);
}

/* A sweep with the chosen parameters and measure, and no values yet. */
static PelSweep *
outline_sweep (PelSweepWindow *self)
{
  PelSweep *sweep = g_new0 (PelSweep, 1);
  sweep->axes[0].id = pel_sweep_axis_group_get_param (self->first_group);
  sweep->axes[1].id = pel_sweep_axis_group_get_param (self->second_group);
  sweep->axis_count = sweep->axes[1].id == PEL_PARAM_COUNT ? 1 : 2;
  sweep->measure = adw_combo_row_get_selected (self->measure_row);
  return sweep;
}

static void
start_sweep (GtkWidget *widget, const char *action, GVariant *parameter)
{
  PelSweepWindow *self = PEL_SWEEP_WINDOW (widget);
  PelSession *session = pel_tool_window_get_session (self);
  if (session == NULL)
    return;
  g_autoptr (PelCourse) course = pel_course_new_for_session (session);
  g_autofree PelSweep *sweep = outline_sweep (self);
  g_autoptr (GError) error = NULL;
  if (!pel_sweep_axis_group_read (self->first_group, &sweep->axes[0], &error)
      || (sweep->axis_count > 1
          && !pel_sweep_axis_group_read (self->second_group, &sweep->axes[1], &error))
      || !pel_sweep_check (sweep, course, &error)) {
    pel_tool_window_show_error (self, _ ("Cannot sweep that"), error->message);
    return;
  }
  stop (PEL_TOOL_WINDOW (self));
  pel_tool_window_clear_error (self);
  self->job = pel_sweep_job_new (g_steal_pointer (&course), sweep, on_job_changed, self);
  self->selected = self->applied = -1;
  gtk_stack_set_visible_child_name (self->figure_stack, "figure");
  show_running (self, true);
  on_job_changed (self);
}

/* Moves to a measure that suits the parameters, if the chosen one does not. */
static void
on_axis_changed (PelSweepWindow *self)
{
  g_autofree PelSweep *sweep = outline_sweep (self);
  if (!pel_sweep_check (sweep, self->course, NULL))
    adw_combo_row_set_selected (self->measure_row, pel_sweep_default_measure (sweep, self->course));
}

static bool
write_sweep (const void *sweep, const char *path, GError **error)
{
  return pel_sweep_save (sweep, path, error);
}

static void
export_sweep (GtkWidget *widget, const char *action, GVariant *ending)
{
  PelSweepWindow *self = PEL_SWEEP_WINDOW (widget);
  g_autofree char *name = g_strconcat (_ ("sweep"), ".", g_variant_get_string (ending, NULL), NULL);
  if (self->sweep->axis_count > 0)
    pel_tool_window_save_as (self, _ ("Export Sweep"), name, write_sweep,
                             g_memdup2 (self->sweep, sizeof *self->sweep), g_free);
}

/* The object */

static void
prepare (PelToolWindow *tool, GSettings *preferences)
{
  PelSweepWindow *self = PEL_SWEEP_WINDOW (tool);
  self->course = pel_course_new_for_session (pel_tool_window_get_session (self));
  g_autoptr (GtkStringList) measures = gtk_string_list_new (NULL);
  for (PelMeasure measure = 0; measure < PEL_MEASURE_COUNT; measure++)
    gtk_string_list_append (measures, _ (pel_measure_info (measure)->name));
  adw_combo_row_set_model (self->measure_row, G_LIST_MODEL (measures));
  pel_sweep_axis_group_prepare (self->first_group, self->course, PEL_PARAM_PIXEL_NOISE);
  pel_sweep_axis_group_prepare (self->second_group, self->course, PEL_PARAM_COUNT);
  g_signal_connect_swapped (self->first_group, "changed", G_CALLBACK (on_axis_changed), self);
  g_signal_connect_swapped (self->second_group, "changed", G_CALLBACK (on_axis_changed), self);
  on_axis_changed (self);
  gtk_window_set_default_widget (GTK_WINDOW (self), self->start_button);
}

static void
pel_sweep_window_finalize (GObject *object)
{
  PelSweepWindow *self = PEL_SWEEP_WINDOW (object);
  g_clear_pointer (&self->course, pel_course_free);
  g_free (self->sweep);
  G_OBJECT_CLASS (pel_sweep_window_parent_class)->finalize (object);
}

static void
pel_sweep_window_class_init (PelSweepWindowClass *klass)
{
  static const PelTemplateChild children[] = {
    PEL_CHILD (PelSweepWindow, first_group),  PEL_CHILD (PelSweepWindow, second_group),
    PEL_CHILD (PelSweepWindow, measure_row),  PEL_CHILD (PelSweepWindow, figure_stack),
    PEL_CHILD (PelSweepWindow, canvas),       PEL_CHILD (PelSweepWindow, export_button),
    PEL_CHILD (PelSweepWindow, start_button), PEL_CHILD (PelSweepWindow, stop_button),
    PEL_CHILD (PelSweepWindow, progress_bar), PEL_CHILD (PelSweepWindow, caption),
  };
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->finalize = pel_sweep_window_finalize;
  klass->parent_class.prepare = prepare;
  klass->parent_class.stop = stop;
  g_type_ensure (PEL_TYPE_SWEEP_AXIS_GROUP);
  pel_template_load (klass, "sweep-window.ui", children, G_N_ELEMENTS (children));
  gtk_widget_class_bind_template_callback (widget_class, on_pressed);
  gtk_widget_class_bind_template_callback (widget_class, on_key_pressed);
  gtk_widget_class_bind_template_callback (widget_class, on_query_tooltip);
  gtk_widget_class_install_action (widget_class, "sweep.start", NULL, start_sweep);
  gtk_widget_class_install_action (widget_class, "sweep.stop", NULL, stop_sweep);
  gtk_widget_class_install_action (widget_class, "sweep.export", "s", export_sweep);
}

static void
pel_sweep_window_init (PelSweepWindow *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  self->sweep = g_new0 (PelSweep, 1);
  self->selected = self->applied = -1;
  gtk_drawing_area_set_draw_func (GTK_DRAWING_AREA (self->canvas), draw, self, NULL);
  pel_theme_follow (self->canvas);
}
