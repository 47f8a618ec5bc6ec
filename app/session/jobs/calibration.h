/* Jobs that look at a known target: collecting views, fitting a lens, and finding its pose. */
#pragma once

#include "app/session/jobs/job.h"
#include "estimator/calibration/capture.h"

typedef struct {
  PelImage *image;     /* the last one looked at, or NULL */
  PelTargetView *view; /* what was found in it */
  PelViewVerdict verdict;
  PelCaptureProgress progress;
  int looked_at;
  const char *advice;
  /* Why a view was refused: the last from a live camera, else the commonest reason; or "". */
  char refusal[PEL_MESSAGE_SIZE];
} PelCaptureReport;

void pel_capture_report_clear (PelCaptureReport *report);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (PelCaptureReport, pel_capture_report_clear)

/* The feed's location may also be a folder of photographs. */
PelJob *pel_capture_job_new (const PelFeed *feed, const PelTarget *target, PelJobNotify notify,
                             void *user_data);
void pel_capture_job_get_report (PelJob *job, PelCaptureReport *report);
/* While paused, it lets images go by. */
void pel_capture_job_set_paused (PelJob *job, bool is_paused);
/* Forgets a kept view, by its index in the latest fit. */
void pel_capture_job_drop_view (PelJob *job, guint index);

typedef struct {
  PelLensFit *fit;
  GPtrArray *names;              /* of its views */
  PelImage *image, *undistorted; /* one of them */
} PelFitReport;

/* Fits the views that a capture job has kept so far. `lens` is NULL for whichever suits; for a
 * rectangle, that keeps the shape of the rig's lens. */
PelJob *pel_fit_job_new (PelJob *capture, const PelLens *lens, const PelRig *rig,
                         PelJobNotify notify, void *user_data);
/* For a job that is done. Valid as long as the job. */
const PelFitReport *pel_fit_job_get_report (PelJob *job);
/* Gives the rig this lens, in place of any tuned field of view. */
void pel_rig_apply_lens (PelRig *rig, const PelCamera *camera);

/* Finds the target's pose through `camera`, or through another focal length where the view clearly
 * asks for one. It fails, without a message, if the target is not in view. */
PelJob *pel_locate_job_new (const PelTarget *target, const PelCamera *camera, PelImage *image,
                            PelJobNotify notify, void *user_data);
/* For a job that is done: the line through the target's outermost corners as `camera` would see
 * it, in a new array of u, v pairs of doubles. */
GArray *pel_locate_job_project (PelJob *job, const PelCamera *camera);
