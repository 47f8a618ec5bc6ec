/* Jobs that diagnose a rig: the whole check, the cheap watch over a live one, and IMU noise. */
#pragma once

#include "app/session/jobs/job.h"
#include "estimator/diagnosis/allan.h"
#include "estimator/diagnosis/rig-check.h"

/* The source's calibration under its own rig and `given`, which may be NULL and is fitted to the
 * images' size if it has none. Nothing is checked, and without a lens fx_px is 0. */
void pel_source_layer_settings (const PelSourceInfo *info, PelRig *given, PelSettings *settings);

/* On a live rig it concludes by itself once every motion has been seen. For a feed without a
 * session, `rig` is laid over the recording's own calibration. */
PelJob *pel_check_job_new (const PelFeed *feed, const PelRig *rig, PelJobNotify notify,
                           void *user_data);
/* `image` gets a new reference to a recent one, or NULL. */
PelCheckProgress pel_check_job_get_progress (PelJob *job, PelImage **image);
/* For a job that is done. Valid as long as the job. */
const PelFindings *pel_check_job_get_findings (PelJob *job);

/* Judges the last ten seconds of a live session, every five, until either is freed. */
PelJob *pel_watch_job_new (PelSession *session, PelJobNotify notify, void *user_data);
/* Tells it the session's present rig and corners. Call it often. */
void pel_watch_job_follow (PelJob *job, PelSession *session);
/* New findings to g_free; NULL while there are none for the present rig. */
PelFindings *pel_watch_job_get_findings (PelJob *job);

/* The result grows while it reads. */
PelJob *pel_noise_job_new (const PelFeed *feed, const PelRig *rig, PelJobNotify notify,
                           void *user_data);
void pel_noise_job_get_result (PelJob *job, PelAllanResult *result);

/* These change a rig, and make it state what they changed. */
void pel_rig_apply_fix (PelRig *rig, const PelFindings *findings, PelCheckId id);
void pel_rig_apply_noise (PelRig *rig, const PelAllanResult *result);
