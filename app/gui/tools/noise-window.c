#include "app/gui/tools/noise-window.h"

#include "app/session/jobs/diagnosis.h"
#include "widgets/allan-plot.h"

#include <glib/gi18n-lib.h>

struct _PelNoiseWindow {
  PelToolWindow parent_instance;
  AdwActionRow *source_row;
  PelAllanPlot *gyro_plot, *accel_plot;
  GtkLabel *gyro_noise, *gyro_walk, *accel_noise, *accel_walk, *caveat, *extent;
  GtkSpinner *spinner;
  GtkWidget *caveat_strip, *stop_button;
  PelJob *job;
};

G_DEFINE_FINAL_TYPE (PelNoiseWindow, pel_noise_window, PEL_TYPE_TOOL_WINDOW)

static void
show_figure (GtkLabel *label, PelParamId id, double value, bool is_valid, bool is_known)
{
  const char *unit = pel_param_info (id)->unit;
  if (!is_valid)
    gtk_label_set_text (label, "—");
  else if (is_known)
    pel_label_printf (label, "%.2e %s", value, unit);
  else
    pel_label_printf (label, _ ("Under %.1e %s"), value, unit);
}

static void
show_result (PelNoiseWindow *self, const PelAllanResult *result)
{
  const PelAllanCurve *gyro = &result->gyro, *accel = &result->accel;
  const bool is_valid = result->point_count > 0 && gyro->at_rest && accel->at_rest;
  pel_allan_plot_set_curve (self->gyro_plot, result, gyro);
  pel_allan_plot_set_curve (self->accel_plot, result, accel);
  show_figure (self->gyro_noise, PEL_PARAM_GYRO_NOISE, gyro->noise, is_valid, true);
  show_figure (self->gyro_walk, PEL_PARAM_GYRO_WALK, gyro->walk, is_valid, gyro->has_walk);
  show_figure (self->accel_noise, PEL_PARAM_ACCEL_NOISE, accel->noise, is_valid, true);
  show_figure (self->accel_walk, PEL_PARAM_ACCEL_WALK, accel->walk, is_valid, accel->has_walk);
  const char *caveat = pel_allan_caveat (result);
  pel_label_printf (self->caveat, "%s", caveat != NULL ? caveat : "");
  gtk_widget_set_visible (self->caveat_strip, caveat != NULL);
  const long seconds = lround (result->duration_s);
  pel_label_printf (self->extent, _ ("%ld:%02ld:%02ld at %.0f Hz"), seconds / 3600,
                    seconds / 60 % 60, seconds % 60, result->rate_hz);
  pel_tool_window_set_has_result (self, is_valid);
}

static void
on_job_changed (void *data)
{
  PelNoiseWindow *self = data;
  const PelJobStatus status = pel_job_get_status (self->job);
  PelAllanResult result;
  pel_noise_job_get_result (self->job, &result);
  show_result (self, &result);
  gtk_spinner_set_spinning (self->spinner, status.phase == PEL_JOB_READING && !status.is_live);
  gtk_widget_set_visible (self->stop_button, status.phase < PEL_JOB_DONE);
  if (status.phase == PEL_JOB_FAILED) {
    pel_tool_window_show_page (self, "start");
    pel_tool_window_show_error (self, _ ("Could not read the recording"), status.failure);
  }
}

static void
on_stop_clicked (PelNoiseWindow *self)
{
  if (self->job != NULL)
    pel_job_finish (self->job);
}

static void
stop (PelToolWindow *tool)
{
  g_clear_pointer (&PEL_NOISE_WINDOW (tool)->job, pel_job_free);
}

static void
begin (PelToolWindow *tool, const PelFeed *feed)
{
  PelNoiseWindow *self = PEL_NOISE_WINDOW (tool);
  g_autoptr (PelRig) rig = pel_tool_window_get_rig (self);
  stop (tool);
  self->job = pel_noise_job_new (feed, rig, on_job_changed, self);
  pel_tool_window_show_page (self, "curves");
  on_job_changed (self);
}

static void
amend (PelToolWindow *tool, PelRig *rig)
{
  PelAllanResult result;
  pel_noise_job_get_result (PEL_NOISE_WINDOW (tool)->job, &result);
  pel_rig_apply_noise (rig, &result);
}

static void
prepare (PelToolWindow *tool, GSettings *preferences)
{
  pel_tool_window_describe_source (tool, PEL_NOISE_WINDOW (tool)->source_row,
                                   PEL_INPUT (PEL_SAMPLE_IMU));
}

static void
pel_noise_window_class_init (PelNoiseWindowClass *klass)
{
  static const PelTemplateChild children[] = {
    PEL_CHILD (PelNoiseWindow, source_row),   PEL_CHILD (PelNoiseWindow, gyro_plot),
    PEL_CHILD (PelNoiseWindow, accel_plot),   PEL_CHILD (PelNoiseWindow, gyro_noise),
    PEL_CHILD (PelNoiseWindow, gyro_walk),    PEL_CHILD (PelNoiseWindow, accel_noise),
    PEL_CHILD (PelNoiseWindow, accel_walk),   PEL_CHILD (PelNoiseWindow, caveat),
    PEL_CHILD (PelNoiseWindow, extent),       PEL_CHILD (PelNoiseWindow, spinner),
    PEL_CHILD (PelNoiseWindow, caveat_strip), PEL_CHILD (PelNoiseWindow, stop_button),
  };
  klass->parent_class.prepare = prepare;
  klass->parent_class.begin = begin;
  klass->parent_class.stop = stop;
  klass->parent_class.amend = amend;
  g_type_ensure (PEL_TYPE_ALLAN_PLOT);
  pel_template_load (klass, "noise-window.ui", children, G_N_ELEMENTS (children));
  gtk_widget_class_bind_template_callback (GTK_WIDGET_CLASS (klass), on_stop_clicked);
}

static void
pel_noise_window_init (PelNoiseWindow *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
}
