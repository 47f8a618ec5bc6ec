#include "app/gui/tools/tune-window.h"

#include "app/tuning/jobs.h"

#include <glib/gi18n-lib.h>

struct _PelTuneWindow {
  PelToolWindow parent_instance;
  AdwActionRow *likelihood_row, *error_row;
  GtkProgressBar *progress_bar;
  GtkLabel *activity, *headline, *description;
  GtkListBox *value_list, *figure_list;
  GtkWidget *cancel_button, *apply_button;
  PelJob *job;
  PelTuning tuning;
};

G_DEFINE_FINAL_TYPE (PelTuneWindow, pel_tune_window, PEL_TYPE_TOOL_WINDOW)

static void
append_row (GtkListBox *list, const PelTuningRow *row)
{
  g_autofree char *markup = g_markup_escape_text (row->label, -1);
  AdwActionRow *widget = g_object_new (ADW_TYPE_ACTION_ROW, "title", markup, NULL);
  GtkWidget *change = gtk_label_new (row->change);
  gtk_widget_add_css_class (change, "numeric");
  adw_action_row_add_suffix (widget, change);
  gtk_accessible_update_property (GTK_ACCESSIBLE (widget), GTK_ACCESSIBLE_PROPERTY_DESCRIPTION,
                                  row->change, -1);
  gtk_list_box_append (list, GTK_WIDGET (widget));
}

static void
show_result (PelTuneWindow *self)
{
  const PelTuning *tuning = &self->tuning;
  g_autofree char *description = pel_tuning_describe (tuning);
  gtk_label_set_text (self->headline, pel_tuning_headline (tuning));
  gtk_label_set_text (self->description, description);
  pel_list_box_clear (self->value_list);
  pel_list_box_clear (self->figure_list);
  PelTuningRow rows[PEL_MAX_TUNING_ROWS];
  const int count = pel_tuning_list (tuning, rows);
  for (int i = 0; i < count; i++)
    append_row (i < tuning->given.count ? self->value_list : self->figure_list, &rows[i]);
  pel_tool_window_set_has_result (self, pel_tuning_has_changes (tuning));
  gtk_widget_action_set_enabled (GTK_WIDGET (self), "tune.apply", pel_tuning_has_changes (tuning));
  (tuning->verdict == PEL_TUNED_GAIN ? gtk_widget_add_css_class : gtk_widget_remove_css_class) (
      self->apply_button, "suggested-action");
  pel_tool_window_show_page (self, "result");
  gtk_widget_grab_focus (self->apply_button);
}

static void
stop (PelToolWindow *tool)
{
  g_clear_pointer (&PEL_TUNE_WINDOW (tool)->job, pel_job_free);
}

static void
on_job_changed (void *data)
{
  PelTuneWindow *self = data;
  const PelJobStatus status = pel_job_get_status (self->job);
  gtk_progress_bar_set_fraction (self->progress_bar, status.fraction);
  pel_label_printf (self->activity, "%s", pel_tuning_job_get_activity (self->job));
  if (status.phase == PEL_JOB_DONE) {
    pel_tune_job_get_result (self->job, &self->tuning);
    show_result (self);
  } else if (status.phase == PEL_JOB_FAILED) {
    pel_tool_window_show_page (self, "start");
    pel_tool_window_show_error (self, _ ("Could not tune"), status.failure);
  }
  if (status.phase >= PEL_JOB_DONE)
    stop (PEL_TOOL_WINDOW (self));
}

static void
start_tuning (GtkWidget *widget, const char *action, GVariant *parameter)
{
  PelTuneWindow *self = PEL_TUNE_WINDOW (widget);
  PelSession *session = pel_tool_window_get_session (self);
  if (session == NULL)
    return;
  stop (PEL_TOOL_WINDOW (self));
  self->job = pel_tune_job_new (pel_course_new_for_session (session),
                                g_str_equal (action, "tune.by-error") ? PEL_OBJECTIVE_ERROR
                                                                      : PEL_OBJECTIVE_LIKELIHOOD,
                                on_job_changed, self);
  pel_tool_window_show_page (self, "working");
  gtk_widget_grab_focus (self->cancel_button);
  on_job_changed (self);
}

static void
apply (GtkWidget *widget, const char *action, GVariant *parameter)
{
  PelTuneWindow *self = PEL_TUNE_WINDOW (widget);
  g_autoptr (PelRig) rig = pel_tool_window_get_rig (self);
  pel_tuning_apply (&self->tuning, &rig->settings);
  pel_tool_window_apply_settings (self, &rig->settings);
  gtk_window_close (GTK_WINDOW (self));
}

static void
amend (PelToolWindow *tool, PelRig *rig)
{
  pel_tuning_apply (&PEL_TUNE_WINDOW (tool)->tuning, &rig->settings);
}

/* Where the objective cannot be used, its row says why. */
static void
offer (PelTuneWindow *self, AdwActionRow *row, PelObjective objective, const PelCourse *course)
{
  g_autoptr (GError) error = NULL;
  if (pel_objective_check (objective, course->setup.method, course->has_truth, &error))
    return;
  g_autofree char *markup = g_markup_escape_text (error->message, -1);
  adw_action_row_set_subtitle (row, markup);
  gtk_widget_action_set_enabled (GTK_WIDGET (self),
                                 gtk_actionable_get_action_name (GTK_ACTIONABLE (row)), false);
}

static void
prepare (PelToolWindow *tool, GSettings *preferences)
{
  PelTuneWindow *self = PEL_TUNE_WINDOW (tool);
  g_autoptr (PelCourse) course = pel_course_new_for_session (pel_tool_window_get_session (self));
  offer (self, self->likelihood_row, PEL_OBJECTIVE_LIKELIHOOD, course);
  offer (self, self->error_row, PEL_OBJECTIVE_ERROR, course);
  gtk_widget_action_set_enabled (GTK_WIDGET (self), "tune.apply", false);
}

static void
pel_tune_window_class_init (PelTuneWindowClass *klass)
{
  static const PelTemplateChild children[] = {
    PEL_CHILD (PelTuneWindow, likelihood_row), PEL_CHILD (PelTuneWindow, error_row),
    PEL_CHILD (PelTuneWindow, progress_bar),   PEL_CHILD (PelTuneWindow, activity),
    PEL_CHILD (PelTuneWindow, headline),       PEL_CHILD (PelTuneWindow, description),
    PEL_CHILD (PelTuneWindow, value_list),     PEL_CHILD (PelTuneWindow, figure_list),
    PEL_CHILD (PelTuneWindow, cancel_button),  PEL_CHILD (PelTuneWindow, apply_button),
  };
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  klass->parent_class.prepare = prepare;
  klass->parent_class.stop = stop;
  klass->parent_class.amend = amend;
  pel_template_load (klass, "tune-window.ui", children, G_N_ELEMENTS (children));
  gtk_widget_class_install_action (widget_class, "tune.by-likelihood", NULL, start_tuning);
  gtk_widget_class_install_action (widget_class, "tune.by-error", NULL, start_tuning);
  gtk_widget_class_install_action (widget_class, "tune.apply", NULL, apply);
}

static void
pel_tune_window_init (PelTuneWindow *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
}
