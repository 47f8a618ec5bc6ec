#include "app/session/jobs/calibration.h"

#include "devices/formats/error.h"
#include "devices/formats/image-file.h"
#include "devices/recordings/photographs.h"
#include "estimator/text.h"

#include <glib/gi18n-lib.h>

#define LOOK_PERIOD_NS (PEL_NS_PER_S / 11)
#define UNREADABLE (PEL_VIEW_ENOUGH + 1)
#define OUTLINE_STEPS 16 /* along each side, which a lens may bend */
#define FOCAL_SEARCH_STEPS 8
#define CLEAR_GAIN_PX 0.1

/* Capturing */

typedef struct {
  PelJob job;
  PelTarget target;
  atomic_bool is_paused;
  int64_t next_look_ns;
  int refusals[UNREADABLE + 1], commonest;
  /* Guarded. */
  PelCapture *capture;
  GPtrArray *names;
  PelImage *best_image;
  guint best_corners;
  PelCaptureReport report;
} CaptureJob;

void
pel_capture_report_clear (PelCaptureReport *report)
{
  g_clear_pointer (&report->image, pel_image_unref);
  g_clear_pointer (&report->view, pel_target_view_free);
}

static void
note_refusal (CaptureJob *self, int reason, const char *text)
{
  if (++self->refusals[reason] >= self->refusals[self->commonest] || self->job.status.is_live) {
    self->commonest = reason;
    pel_text_copy (self->report.refusal, text, sizeof self->report.refusal);
  }
}

static PelViewVerdict
offer (CaptureJob *self, PelImage *image, int64_t time_ns, const char *name)
{
  PelTargetView *view = pel_target_detect (&self->target, image);
  PEL_LOCKED (&self->job.monitor);
  PelCaptureReport *report = &self->report;
  pel_capture_report_clear (report);
  report->image = pel_image_ref (image);
  report->view = view;
  report->verdict = pel_capture_offer (self->capture, view, time_ns);
  report->progress = pel_capture_progress (self->capture);
  report->advice = pel_capture_advice (self->capture);
  report->looked_at++;
  if (report->verdict == PEL_VIEW_KEPT) {
    g_ptr_array_add (self->names, g_strdup (name));
  } else {
    g_autofree char *text = pel_capture_explain (self->capture, report->verdict, view);
    note_refusal (self, report->verdict, text);
  }
  if (report->verdict == PEL_VIEW_KEPT && view->sightings->len > self->best_corners) {
    self->best_corners = view->sightings->len;
    g_clear_pointer (&self->best_image, pel_image_unref);
    self->best_image = pel_image_ref (image);
  }
  pel_job_changed (&self->job);
  return report->verdict;
}

static bool
read_photographs (CaptureJob *self, const GPtrArray *paths, GError **error)
{
  g_autoptr (PelImageDecoder) decoder = pel_image_decoder_new ();
  for (guint i = 0; i < paths->len && !self->job.is_finishing; i++) {
    g_autoptr (GError) cause = NULL;
    g_autoptr (PelImage) image = pel_image_decoder_load (decoder, paths->pdata[i], &cause);
    g_autofree char *name = g_filename_display_basename (paths->pdata[i]);
    const bool is_misfit = image != NULL && offer (self, image, 0, name) == PEL_VIEW_WRONG_SIZE;
    PEL_LOCKED (&self->job.monitor);
    if (is_misfit) {
      g_autofree char *text =
          pel_capture_explain (self->capture, PEL_VIEW_WRONG_SIZE, self->report.view);
      return pel_format_fail (error, paths->pdata[i], 0, "%s", text);
    }
    if (image == NULL) {
      self->report.looked_at++;
      note_refusal (self, UNREADABLE, cause->message);
    }
    self->job.status.fraction = (i + 1.0) / paths->len;
  }
  return true;
}

static bool
capture_take (PelJob *job, const PelSample *sample, const GError *skipped)
{
  CaptureJob *self = (CaptureJob *) job;
  if (sample == NULL || sample->kind != PEL_SAMPLE_IMAGE || sample->image == NULL || self->is_paused
      || sample->time_ns < self->next_look_ns)
    return true;
  self->next_look_ns = sample->time_ns + LOOK_PERIOD_NS;
  g_autofree char *name = g_strdup_printf (_ ("At %.1f s"), pel_job_get_status (job).elapsed_s);
  offer (self, sample->image, sample->time_ns, name);
  return true;
}

static bool
capture_work (PelJob *job, GError **error)
{
  CaptureJob *self = (CaptureJob *) job;
  g_autoptr (GPtrArray) paths = job->location != NULL ? pel_photographs_list (job->location) : NULL;
  if (paths == NULL)
    return pel_job_read (job, capture_take, INFINITY, error);
  pel_monitor_lock (&job->monitor);
  pel_capture_free (self->capture);
  self->capture = pel_capture_new (&self->target, false);
  pel_monitor_unlock (&job->monitor);
  return read_photographs (self, paths, error);
}

static void
capture_clear (PelJob *job)
{
  CaptureJob *self = (CaptureJob *) job;
  pel_capture_free (self->capture);
  g_ptr_array_unref (self->names);
  g_clear_pointer (&self->best_image, pel_image_unref);
  pel_capture_report_clear (&self->report);
}

PelJob *
pel_capture_job_new (const PelFeed *feed, const PelTarget *target, PelJobNotify notify,
                     void *user_data)
{
  static const PelJobClass class = { capture_work, capture_clear, .max_images = 1 };
  CaptureJob *self = g_new0 (CaptureJob, 1);
  self->target = *target;
  self->next_look_ns = INT64_MIN;
  self->capture = pel_capture_new (target, true);
  self->names = g_ptr_array_new_with_free_func (g_free);
  self->report.advice = pel_capture_advice (self->capture);
  return pel_job_start (&self->job, &class, feed, notify, user_data);
}

void
pel_capture_job_get_report (PelJob *job, PelCaptureReport *report)
{
  PEL_LOCKED (&job->monitor);
  *report = ((CaptureJob *) job)->report;
  if (report->image != NULL) {
    pel_image_ref (report->image);
    report->view = pel_target_view_copy (report->view);
  }
}

void
pel_capture_job_set_paused (PelJob *job, bool is_paused)
{
  ((CaptureJob *) job)->is_paused = is_paused;
}

void
pel_capture_job_drop_view (PelJob *job, guint index)
{
  CaptureJob *self = (CaptureJob *) job;
  PEL_LOCKED (&job->monitor);
  g_return_if_fail (index < self->names->len);
  pel_capture_remove (self->capture, index);
  g_ptr_array_remove_index (self->names, index);
  self->report.progress = pel_capture_progress (self->capture);
  self->report.advice = pel_capture_advice (self->capture);
}

/* Fitting */

typedef struct {
  PelJob job;
  PelTarget target;
  PelCamera known;
  PelLensFitOptions options;
  GPtrArray *views;
  PelFitReport report;
} FitJob;

static bool
is_cancelled (void *job)
{
  return ((PelJob *) job)->is_cancelled;
}

static bool
fit_work (PelJob *job, GError **error)
{
  FitJob *self = (FitJob *) job;
  PelFitReport *report = &self->report;
  report->fit = pel_lens_fit (&self->target, self->views, &self->options, error);
  if (report->fit != NULL)
    report->undistorted = pel_undistort (&report->fit->camera, report->image);
  return report->fit != NULL;
}

static void
fit_clear (PelJob *job)
{
  FitJob *self = (FitJob *) job;
  for (guint i = 0; i < self->views->len; i++)
    pel_target_view_free (self->views->pdata[i]);
  g_ptr_array_unref (self->views);
  g_ptr_array_unref (self->report.names);
  g_clear_pointer (&self->report.fit, pel_lens_fit_free);
  g_clear_pointer (&self->report.image, pel_image_unref);
  g_clear_pointer (&self->report.undistorted, pel_image_unref);
}

static void
copy_views (FitJob *self, CaptureJob *from)
{
  PEL_LOCKED (&from->job.monitor);
  const GPtrArray *views = pel_capture_views (from->capture);
  self->target = from->target;
  self->views = g_ptr_array_new ();
  self->report.names = g_ptr_array_new_with_free_func (g_free);
  for (guint i = 0; i < views->len; i++) {
    g_ptr_array_add (self->views, pel_target_view_copy (views->pdata[i]));
    g_ptr_array_add (self->report.names, g_strdup (from->names->pdata[i]));
  }
  self->report.image = from->best_image != NULL ? pel_image_ref (from->best_image) : NULL;
}

PelJob *
pel_fit_job_new (PelJob *capture, const PelLens *lens, const PelRig *rig, PelJobNotify notify,
                 void *user_data)
{
  static const PelJobClass class = { .work = fit_work, .clear = fit_clear };
  FitJob *self = g_new0 (FitJob, 1);
  copy_views (self, (CaptureJob *) capture);
  self->known = rig->settings.calibration.camera;
  self->options = (PelLensFitOptions){ .has_lens = lens != NULL,
                                       .lens = lens != NULL ? *lens : PEL_LENS_PINHOLE,
                                       .is_cancelled = is_cancelled,
                                       .cancel_data = self };
  const PelImage *image = self->report.image;
  if (lens == NULL && self->target.kind == PEL_TARGET_RECTANGLE && (rig->parts & PEL_RIG_LENS) != 0
      && image != NULL && image->width_px == self->known.width_px
      && image->height_px == self->known.height_px)
    self->options.keep_shape_of = &self->known;
  return pel_job_start (&self->job, &class, NULL, notify, user_data);
}

const PelFitReport *
pel_fit_job_get_report (PelJob *job)
{
  return &((FitJob *) job)->report;
}

void
pel_rig_apply_lens (PelRig *rig, const PelCamera *camera)
{
  rig->settings.calibration.camera = *camera;
  rig->parts |= PEL_RIG_LENS;
  pel_settings_unset (&rig->settings, PEL_PARAM_FOV_H);
  pel_settings_unset (&rig->settings, PEL_PARAM_FOV_V);
}

/* Locating */

typedef struct {
  PelJob job;
  PelTarget target;
  PelCamera camera;
  PelImage *image;
  PelPose T_cam_from_target;
} LocateJob;

static bool
locate_work (PelJob *job, GError **error)
{
  LocateJob *self = (LocateJob *) job;
  g_autoptr (PelTargetView) view = pel_target_detect (&self->target, self->image);
  if (view->sightings->len == 0)
    return false;
  const double own_px =
      pel_target_pose (&self->target, &self->camera, view, &self->T_cam_from_target);
  double best_px = own_px, best_zoom = 0;
  for (int i = 0; i < 2 * FOCAL_SEARCH_STEPS; i++) {
    const double zoom = best_zoom + ldexp (i % 2 == 0 ? 0.25 : -0.25, -(i / 2));
    PelCamera camera = self->camera;
    camera.fx_px *= exp (zoom);
    camera.fy_px *= exp (zoom);
    PelPose T_cam_from_target;
    const double rms_px = pel_target_pose (&self->target, &camera, view, &T_cam_from_target);
    if (!(rms_px < best_px))
      continue;
    best_px = rms_px;
    best_zoom = zoom;
    /* A view that faces the camera squarely fits every focal length alike. */
    if (rms_px + CLEAR_GAIN_PX < own_px)
      self->T_cam_from_target = T_cam_from_target;
  }
  return isfinite (best_px);
}

static void
locate_clear (PelJob *job)
{
  pel_image_unref (((LocateJob *) job)->image);
}

PelJob *
pel_locate_job_new (const PelTarget *target, const PelCamera *camera, PelImage *image,
                    PelJobNotify notify, void *user_data)
{
  static const PelJobClass class = { .work = locate_work, .clear = locate_clear };
  LocateJob *self = g_new0 (LocateJob, 1);
  self->target = *target;
  self->camera = *camera;
  self->image = pel_image_ref (image);
  return pel_job_start (&self->job, &class, NULL, notify, user_data);
}

GArray *
pel_locate_job_project (PelJob *job, const PelCamera *camera)
{
  static const double signs[5][2] = { { -1, -1 }, { 1, -1 }, { 1, 1 }, { -1, 1 }, { -1, -1 } };
  const LocateJob *self = (LocateJob *) job;
  const Vec3 corner_m = pel_target_corner (&self->target, 0);
  GArray *outline_px = g_array_new (false, false, sizeof (double[2]));
  for (int i = 0; i < 4 * OUTLINE_STEPS; i++) {
    const double *from = signs[i / OUTLINE_STEPS], *to = signs[i / OUTLINE_STEPS + 1];
    const double along = (double) (i % OUTLINE_STEPS) / OUTLINE_STEPS;
    const Vec3 p_m = { corner_m.x * (from[0] + along * (to[0] - from[0])),
                       corner_m.y * (from[1] + along * (to[1] - from[1])), 0 };
    double uv_px[2];
    if (pel_camera_project (camera, pel_pose_apply (self->T_cam_from_target, p_m), uv_px, NULL,
                            NULL))
      g_array_append_vals (outline_px, uv_px, 1);
  }
  return outline_px;
}
