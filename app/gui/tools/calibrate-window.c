#include "app/gui/tools/calibrate-window.h"

#include "app/gui/tools/target-group.h"
#include "app/session/jobs/calibration.h"
#include "devices/formats/lens-export.h"
#include "devices/formats/target-pdf.h"
#include "widgets/target-canvas.h"

#include <glib/gi18n-lib.h>

#define POOR_RMS_PX 1.5 /* in an image up to 1000 px wide */
#define VIEW_METER_WIDTH 44

struct _PelCalibrateWindow {
  PelToolWindow parent_instance;
  PelTargetGroup *target_group;
  AdwActionRow *source_row;

  PelTargetCanvas *capture_canvas;
  GtkLabel *advice, *tally, *refusal;
  GtkListBox *meter_list;
  GtkProgressBar *progress_bar;
  GtkSpinner *spinner;
  GtkLevelBar *coverage, *tilts[PEL_TILT_COUNT];

  PelTargetCanvas *result_canvas;
  GtkToggleButton *undistorted_button;
  GtkDropDown *model_picker;
  GtkLabel *caption, *fov_h, *fov_v, *rms, *held_out, *lens, *result_advice;
  GtkListBox *view_list;

  GSettings *preferences;
  PelJob *capture, *fitting, *fitted;
  bool has_read_all;
};

G_DEFINE_FINAL_TYPE (PelCalibrateWindow, pel_calibrate_window, PEL_TYPE_TOOL_WINDOW)

/* The result */

static void
show_picture (PelCalibrateWindow *self)
{
  if (self->fitted == NULL)
    return;
  const PelFitReport *report = pel_fit_job_get_report (self->fitted);
  if (gtk_toggle_button_get_active (self->undistorted_button)) {
    pel_target_canvas_set_image (self->result_canvas, report->undistorted);
    gtk_label_set_text (self->caption, _ ("Straight edges should now be straight"));
    return;
  }
  GtkListBoxRow *row = gtk_list_box_get_selected_row (self->view_list);
  pel_target_canvas_set_image (self->result_canvas, report->image);
  pel_target_canvas_mark_residuals (self->result_canvas, report->fit,
                                    row != NULL ? gtk_list_box_row_get_index (row) : -1);
  pel_label_printf (self->caption, _ ("Magnified %d times. A pattern means a wrong model."),
                    PEL_RESIDUAL_MAGNIFICATION);
}

static GtkWidget *
new_drop_button (int index, const char *view_name)
{
  GtkWidget *button = g_object_new (GTK_TYPE_BUTTON, "icon-name", "user-trash-symbolic",
                                    "tooltip-text", _ ("Fit Without This View"), "valign",
                                    GTK_ALIGN_CENTER, "has-frame", FALSE, NULL);
  g_autofree char *name = g_strdup_printf (_ ("Fit without %s"), view_name);
  gtk_accessible_update_property (GTK_ACCESSIBLE (button), GTK_ACCESSIBLE_PROPERTY_LABEL, name, -1);
  gtk_actionable_set_action_target (GTK_ACTIONABLE (button), "i", index);
  gtk_actionable_set_action_name (GTK_ACTIONABLE (button), "calibrate.drop");
  return button;
}

static void
list_views (PelCalibrateWindow *self, const PelFitReport *report)
{
  const PelLensFit *fit = report->fit;
  double worst_px = 1e-3;
  for (int v = 0; v < fit->view_count; v++)
    worst_px = fmax (worst_px, fit->views[v].rms_px);
  pel_list_box_clear (self->view_list);
  for (int v = 0; v < fit->view_count; v++) {
    const PelFittedView *view = &fit->views[v];
    g_autofree char *text = g_strdup_printf (
        _ ("%.2f px · %.2f held out · %.0f° tilt"), view->rms_px, view->held_out_rms_px,
        pel_target_tilt_rad (view->T_cam_from_target) / PEL_RAD_PER_DEG);
    GtkLevelBar *meter = pel_meter_append (self->view_list, report->names->pdata[v], text);
    /* Short of full, which would look like success. */
    pel_meter_set (meter, 0.99 * view->rms_px / worst_px);
    gtk_widget_set_size_request (GTK_WIDGET (meter), VIEW_METER_WIDTH, -1);
    adw_action_row_add_suffix (ADW_ACTION_ROW (gtk_list_box_get_row_at_index (self->view_list, v)),
                               new_drop_button (v, report->names->pdata[v]));
  }
  gtk_widget_action_set_enabled (GTK_WIDGET (self), "calibrate.drop",
                                 fit->view_count > PEL_MIN_CALIBRATION_VIEWS);
}

static void
show_result (PelCalibrateWindow *self)
{
  const char *const models[] = { _ ("Pinhole"), _ ("Radial-tangential"), _ ("Equidistant") };
  const PelFitReport *report = pel_fit_job_get_report (self->fitted);
  const PelLensFit *fit = report->fit;
  const PelCamera *camera = &fit->camera;
  const double deg = 1 / PEL_RAD_PER_DEG;
  pel_label_printf (self->fov_h, "%.2f° ± %.2f°", deg * pel_camera_fov_h_rad (camera),
                    deg * fit->fov_h_sigma_rad);
  pel_label_printf (self->fov_v, "%.2f° ± %.2f°", deg * pel_camera_fov_v_rad (camera),
                    deg * fit->fov_v_sigma_rad);
  pel_label_printf (self->rms, _ ("%.3f px"), fit->rms_px);
  pel_label_printf (self->held_out, _ ("%.3f px"), fit->held_out_rms_px);
  pel_label_printf (self->lens, _ ("%s, %d×%d\nFocal length %.1f, %.1f px; centre %.1f, %.1f px"),
                    models[camera->lens], camera->width_px, camera->height_px, camera->fx_px,
                    camera->fy_px, camera->cx_px, camera->cy_px);
  g_auto (PelCaptureReport) captured = { 0 };
  pel_capture_job_get_report (self->capture, &captured);
  pel_label_printf (self->result_advice, _ ("%d of %d images, with %d corners. %s"),
                    fit->view_count, captured.looked_at, fit->corner_count,
                    captured.progress.complete ? "" : captured.advice);
  list_views (self, report);
  show_picture (self);
  pel_tool_window_show_page (self, "result");
  pel_tool_window_set_has_result (self, true);
  if (fit->rms_px > POOR_RMS_PX * fmax (1, camera->width_px / 1000.0))
    pel_tool_window_show_error (
        self, _ ("The fit is poor"),
        _ ("Check the target’s description, that it is flat, and the lens model."));
}

static void
return_to_capture (PelCalibrateWindow *self)
{
  g_clear_pointer (&self->fitting, pel_job_free);
  g_clear_pointer (&self->fitted, pel_job_free);
  gtk_spinner_stop (self->spinner);
  pel_capture_job_set_paused (self->capture, false);
  pel_tool_window_set_has_result (self, false);
  pel_tool_window_show_page (self, "capture");
}

static void
on_fit_changed (void *data)
{
  PelCalibrateWindow *self = data;
  if (self->fitting == NULL)
    return;
  const PelJobStatus status = pel_job_get_status (self->fitting);
  if (status.phase == PEL_JOB_DONE) {
    gtk_spinner_stop (self->spinner);
    g_clear_pointer (&self->fitted, pel_job_free);
    self->fitted = g_steal_pointer (&self->fitting);
    show_result (self);
  } else if (status.phase == PEL_JOB_FAILED) {
    /* The model that failed could not be changed from the other page. */
    const bool has_model = gtk_drop_down_get_selected (self->model_picker) > 0;
    return_to_capture (self);
    if (has_model)
      gtk_drop_down_set_selected (self->model_picker, 0);
    pel_tool_window_show_error (self, _ ("These views do not determine the lens"), status.failure);
  }
}

static void
start_fit (PelCalibrateWindow *self)
{
  const guint choice = gtk_drop_down_get_selected (self->model_picker);
  const PelLens lens = choice > 0 ? (PelLens) (choice - 1) : PEL_LENS_PINHOLE;
  g_autoptr (PelRig) rig = pel_tool_window_get_rig (self);
  if (pel_job_get_status (self->capture).is_live) {
    pel_capture_job_set_paused (self->capture, true);
  } else {
    pel_job_finish (self->capture);
    self->has_read_all = true;
  }
  g_clear_pointer (&self->fitting, pel_job_free);
  self->fitting =
      pel_fit_job_new (self->capture, choice > 0 ? &lens : NULL, rig, on_fit_changed, self);
  gtk_spinner_start (self->spinner);
  /* Until then, the rows on show may not be the capture's views. */
  gtk_widget_action_set_enabled (GTK_WIDGET (self), "calibrate.drop", FALSE);
  pel_tool_window_set_has_result (self, false);
}

static void
on_model_picked (PelCalibrateWindow *self)
{
  if (self->fitted != NULL)
    start_fit (self);
}

static void
on_fit_action (GtkWidget *widget, const char *action, GVariant *parameter)
{
  start_fit (PEL_CALIBRATE_WINDOW (widget));
}

static void
drop_view (GtkWidget *widget, const char *action, GVariant *index)
{
  PelCalibrateWindow *self = PEL_CALIBRATE_WINDOW (widget);
  pel_capture_job_drop_view (self->capture, (guint) g_variant_get_int32 (index));
  start_fit (self);
}

static void
amend (PelToolWindow *tool, PelRig *rig)
{
  pel_rig_apply_lens (rig,
                      &pel_fit_job_get_report (PEL_CALIBRATE_WINDOW (tool)->fitted)->fit->camera);
}

/* Files */

typedef struct {
  PelCalibration calibration;
  bool with_imu;
  PelLensExport format;
} Export;

static bool
write_export (const void *data, const char *path, GError **error)
{
  const Export *export = data;
  return pel_lens_export (&export->calibration, export->with_imu, export->format, path, error);
}

static void
export_lens (GtkWidget *widget, const char *action, GVariant *parameter)
{
  static const char *const keys[PEL_EXPORT_COUNT] = { "kalibr", "ros", "opencv" };
  static const char *const names[PEL_EXPORT_COUNT] = { "camchain.yaml", "camera_info.yaml",
                                                       "camera.yml" };
  if (PEL_CALIBRATE_WINDOW (widget)->fitted == NULL)
    return;
  g_autoptr (PelRig) rig = pel_tool_window_get_rig (widget);
  amend (PEL_TOOL_WINDOW (widget), rig);
  for (PelLensExport format = 0; format < PEL_EXPORT_COUNT; format++) {
    const Export export = { rig->settings.calibration, (rig->parts & PEL_RIG_MOUNTING) != 0,
                            format };
    if (g_str_equal (keys[format], g_variant_get_string (parameter, NULL)))
      pel_tool_window_save_as (widget, _ ("Export Calibration"), names[format], write_export,
                               g_memdup2 (&export, sizeof export), g_free);
  }
}

static bool
read_target (PelCalibrateWindow *self, PelTarget *target)
{
  g_autoptr (GError) error = NULL;
  if (!pel_preferences_get_target (self->preferences, target, &error))
    pel_tool_window_show_error (self, _ ("Cannot use this target"), error->message);
  return error == NULL;
}

static bool
write_pdf (const void *target, const char *path, GError **error)
{
  return pel_target_write_pdf (target, path, error);
}

static void
print_target (GtkWidget *widget, const char *action, GVariant *parameter)
{
  PelTarget target;
  if (read_target (PEL_CALIBRATE_WINDOW (widget), &target))
    pel_tool_window_save_as (widget, _ ("Save Target"), _ ("target.pdf"), write_pdf,
                             g_memdup2 (&target, sizeof target), g_free);
}

/* Capturing */

static void
show_capture (PelCalibrateWindow *self, const PelJobStatus *status)
{
  g_auto (PelCaptureReport) report = { 0 };
  pel_capture_job_get_report (self->capture, &report);
  const PelCaptureProgress *progress = &report.progress;
  const bool is_kept = report.verdict == PEL_VIEW_KEPT;
  const bool is_reading = !status->is_live && status->phase == PEL_JOB_READING;
  pel_target_canvas_set_image (self->capture_canvas, report.image);
  if (report.view != NULL)
    pel_target_canvas_mark_view (self->capture_canvas, report.view, is_kept, progress);
  pel_meter_set (self->coverage, progress->coverage);
  for (PelTilt tilt = 0; tilt < PEL_TILT_COUNT; tilt++)
    pel_meter_set (self->tilts[tilt], progress->tilt[tilt]);
  pel_label_printf (self->advice, "%s", is_reading ? _ ("Looking for the target…") : report.advice);
  if (status->is_live)
    pel_label_printf (self->tally, _ ("Views kept: %d"), progress->view_count);
  else
    pel_label_printf (self->tally, _ ("Views kept: %d of %d"), progress->view_count,
                      report.looked_at);
  pel_label_printf (self->refusal, "%s", status->is_live && is_kept ? "" : report.refusal);
  gtk_widget_set_visible (GTK_WIDGET (self->progress_bar), is_reading);
  gtk_progress_bar_set_fraction (self->progress_bar, status->fraction);
  gtk_widget_action_set_enabled (GTK_WIDGET (self), "calibrate.fit",
                                 progress->view_count >= PEL_MIN_CALIBRATION_VIEWS);
}

static void
on_capture_changed (void *data)
{
  PelCalibrateWindow *self = data;
  const PelJobStatus status = pel_job_get_status (self->capture);
  show_capture (self, &status);
  if (status.phase == PEL_JOB_FAILED) {
    pel_tool_window_show_page (self, "start");
    pel_tool_window_show_error (self, _ ("Could not read the images"), status.failure);
  } else if (status.phase == PEL_JOB_DONE && !self->has_read_all) {
    self->has_read_all = true;
    start_fit (self);
  }
}

static void
stop (PelToolWindow *tool)
{
  PelCalibrateWindow *self = PEL_CALIBRATE_WINDOW (tool);
  g_clear_pointer (&self->capture, pel_job_free);
  g_clear_pointer (&self->fitting, pel_job_free);
  g_clear_pointer (&self->fitted, pel_job_free);
  gtk_widget_action_set_enabled (GTK_WIDGET (self), "calibrate.fit", FALSE);
}

static void
begin (PelToolWindow *tool, const PelFeed *feed)
{
  PelCalibrateWindow *self = PEL_CALIBRATE_WINDOW (tool);
  PelTarget target;
  if (!read_target (self, &target))
    return;
  stop (tool);
  self->has_read_all = false;
  self->capture = pel_capture_job_new (feed, &target, on_capture_changed, self);
  return_to_capture (self);
  on_capture_changed (self);
}

/* A live camera can add views to those that were fitted. */
static bool
go_back (PelToolWindow *tool)
{
  PelCalibrateWindow *self = PEL_CALIBRATE_WINDOW (tool);
  if ((self->fitted == NULL && self->fitting == NULL)
      || !pel_job_get_status (self->capture).is_live)
    return false;
  return_to_capture (self);
  return true;
}

static void
prepare (PelToolWindow *tool, GSettings *preferences)
{
  PelCalibrateWindow *self = PEL_CALIBRATE_WINDOW (tool);
  self->preferences = g_object_ref (preferences);
  pel_target_group_bind (self->target_group, preferences);
  pel_tool_window_describe_source (self, self->source_row, PEL_INPUT (PEL_SAMPLE_IMAGE));
}

static void
pel_calibrate_window_finalize (GObject *object)
{
  g_clear_object (&PEL_CALIBRATE_WINDOW (object)->preferences);
  G_OBJECT_CLASS (pel_calibrate_window_parent_class)->finalize (object);
}

static void
pel_calibrate_window_class_init (PelCalibrateWindowClass *klass)
{
#define CHILD(name) PEL_CHILD (PelCalibrateWindow, name)
  static const PelTemplateChild children[] = {
    CHILD (target_group),
    CHILD (source_row),
    CHILD (capture_canvas),
    CHILD (advice),
    CHILD (tally),
    CHILD (refusal),
    CHILD (meter_list),
    CHILD (progress_bar),
    CHILD (spinner),
    CHILD (result_canvas),
    CHILD (undistorted_button),
    CHILD (model_picker),
    CHILD (caption),
    CHILD (fov_h),
    CHILD (fov_v),
    CHILD (rms),
    CHILD (held_out),
    CHILD (lens),
    CHILD (result_advice),
    CHILD (view_list),
  };
#undef CHILD
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->finalize = pel_calibrate_window_finalize;
  klass->parent_class.prepare = prepare;
  klass->parent_class.begin = begin;
  klass->parent_class.stop = stop;
  klass->parent_class.go_back = go_back;
  klass->parent_class.amend = amend;
  g_type_ensure (PEL_TYPE_TARGET_GROUP);
  g_type_ensure (PEL_TYPE_TARGET_CANVAS);
  pel_template_load (klass, "calibrate-window.ui", children, G_N_ELEMENTS (children));
  gtk_widget_class_bind_template_callback (widget_class, show_picture);
  gtk_widget_class_bind_template_callback (widget_class, on_model_picked);
  gtk_widget_class_install_action (widget_class, "calibrate.print", NULL, print_target);
  gtk_widget_class_install_action (widget_class, "calibrate.fit", NULL, on_fit_action);
  gtk_widget_class_install_action (widget_class, "calibrate.drop", "i", drop_view);
  gtk_widget_class_install_action (widget_class, "calibrate.export", "s", export_lens);
}

static void
pel_calibrate_window_init (PelCalibrateWindow *self)
{
  const char *const tilts[PEL_TILT_COUNT] = { _ ("Left Edge Away"), _ ("Right Edge Away"),
                                              _ ("Top Edge Away"), _ ("Bottom Edge Away") };
  gtk_widget_init_template (GTK_WIDGET (self));
  self->coverage = pel_meter_append (self->meter_list, _ ("Image Covered"), "");
  for (PelTilt tilt = 0; tilt < PEL_TILT_COUNT; tilt++)
    self->tilts[tilt] = pel_meter_append (self->meter_list, tilts[tilt], "");
}
