#include "app/session/jobs/diagnosis.h"

#include "devices/formats/error.h"
#include "devices/formats/rig-layers.h"
#include "estimator/diagnosis/watch.h"

#define REPORT_PERIOD_US 80000
#define MIN_LIVE_CHECK_S 15
#define WATCH_PERIOD_NS (5 * PEL_NS_PER_S)

static bool
is_due (int64_t *due_us, int64_t period_us)
{
  const int64_t now_us = g_get_monotonic_time ();
  if (now_us < *due_us)
    return false;
  *due_us = now_us + period_us;
  return true;
}

/* A stand-in lens is not to be judged. */
static void
copy_known_settings (const PelRig *rig, PelSettings *settings)
{
  *settings = rig->settings;
  if ((rig->parts & PEL_RIG_LENS) == 0)
    settings->calibration.camera = (PelCamera){ 0 };
}

void
pel_source_layer_settings (const PelSourceInfo *info, PelRig *given, PelSettings *settings)
{
  *settings = (PelSettings){ .calibration = info->calibration };
  if (!info->has_calibration)
    settings->calibration = (PelCalibration){ .T_body_from_cam = pel_pose_identity (),
                                              .imu_noise = PEL_IMU_NOISE_TYPICAL };
  if (info->rig != NULL)
    pel_rig_overlay (info->rig, settings);
  if (given != NULL) {
    pel_rig_fit_size (given, info->width_px, info->height_px);
    pel_rig_overlay (given, settings);
  }
}

/* The rig check */

typedef struct {
  PelJob job;
  PelRig *given; /* NULL for a session, whose rig is whole */
  PelRigCheck *check;
  int64_t due_us;
  PelFindings findings;
  /* Guarded. */
  PelCheckProgress progress;
  PelImage *image;
} CheckJob;

static bool
has_every_motion (const PelCheckProgress *p)
{
  return fmin (fmin (p->still, p->move), fmin (p->turn[0], fmin (p->turn[1], p->turn[2]))) >= 1;
}

static bool
check_take (PelJob *job, const PelSample *sample, const GError *skipped)
{
  CheckJob *self = (CheckJob *) job;
  if (sample != NULL)
    pel_rig_check_add (self->check, sample);
  else if (g_error_matches (skipped, PEL_FORMAT_ERROR, PEL_FORMAT_ERROR_IMU_STAMP))
    pel_rig_check_add_refused (self->check);
  if (sample == NULL || sample->kind != PEL_SAMPLE_IMAGE
      || !is_due (&self->due_us, REPORT_PERIOD_US))
    return true;

  const PelCheckProgress progress = pel_rig_check_progress (self->check);
  PEL_LOCKED (&job->monitor);
  self->progress = progress;
  g_clear_pointer (&self->image, pel_image_unref);
  self->image = sample->image != NULL ? pel_image_ref (sample->image) : NULL;
  pel_job_changed (job);
  const bool is_enough = job->status.is_live && job->status.elapsed_s > MIN_LIVE_CHECK_S
                         && has_every_motion (&progress);
  return !progress.full && !is_enough;
}

static bool
check_work (PelJob *job, GError **error)
{
  CheckJob *self = (CheckJob *) job;
  if (self->given != NULL) {
    g_autoptr (PelSource) source = pel_source_open_recording (job->location, NULL, error);
    if (source == NULL)
      return false;
    pel_source_layer_settings (&source->info, self->given, &self->findings.fixed);
  }
  self->check = pel_rig_check_new (&self->findings.fixed);
  if (!pel_job_read (job, check_take, PEL_RIG_CHECK_MAX_S, error))
    return false;
  pel_rig_check_judge (self->check, &self->findings);
  return true;
}

static void
check_clear (PelJob *job)
{
  CheckJob *self = (CheckJob *) job;
  g_clear_pointer (&self->check, pel_rig_check_free);
  g_clear_pointer (&self->given, pel_rig_free);
  g_clear_pointer (&self->image, pel_image_unref);
}

PelJob *
pel_check_job_new (const PelFeed *feed, const PelRig *rig, PelJobNotify notify, void *user_data)
{
  static const PelJobClass class = { check_work, check_clear, .wants_imu = true, .max_images = 30 };
  CheckJob *self = g_new0 (CheckJob, 1);
  if (feed->session != NULL)
    copy_known_settings (rig, &self->findings.fixed);
  else
    self->given = pel_rig_copy (rig);
  return pel_job_start (&self->job, &class, feed, notify, user_data);
}

PelCheckProgress
pel_check_job_get_progress (PelJob *job, PelImage **image)
{
  const CheckJob *self = (CheckJob *) job;
  PEL_LOCKED (&job->monitor);
  *image = self->image != NULL ? pel_image_ref (self->image) : NULL;
  return self->progress;
}

const PelFindings *
pel_check_job_get_findings (PelJob *job)
{
  return &((CheckJob *) job)->findings;
}

/* The watch */

typedef struct {
  PelImuWatch imu;
  PelImageWatch image;
} Stretch;

typedef struct {
  PelJob job;
  /* All guarded. The stretches overlap by half. */
  PelSettings settings;
  int corner_count;
  Stretch older, newer;
  int64_t due_ns; /* 0 before the first sample */
  bool has_findings;
  PelFindings findings;
} WatchJob;

static void
judge_stretch (WatchJob *self)
{
  pel_findings_init (&self->findings, &self->settings);
  pel_imu_watch_judge (&self->older.imu, &self->findings);
  pel_image_watch_judge (&self->older.image, &self->findings);
  /* The session reports a missing calibration itself. */
  if (!(self->settings.calibration.camera.fx_px > 0))
    self->findings.checks[PEL_CHECK_LENS] = (PelFinding){ .verdict = PEL_VERDICT_CANNOT_TELL };
  self->has_findings = true;
  self->older = self->newer;
  self->newer = (Stretch){ 0 };
  pel_job_changed (&self->job);
}

static bool
watch_take (PelJob *job, const PelSample *sample, const GError *skipped)
{
  WatchJob *self = (WatchJob *) job;
  PEL_LOCKED (&job->monitor);
  if (sample->time_ns >= self->due_ns) {
    if (self->due_ns != 0)
      judge_stretch (self);
    self->due_ns = sample->time_ns + WATCH_PERIOD_NS;
  }
  if (sample->kind == PEL_SAMPLE_IMU) {
    const PelImu imu = pel_imu_correct (&self->settings, sample->imu);
    pel_imu_watch_add (&self->older.imu, sample->time_ns, &imu);
    pel_imu_watch_add (&self->newer.imu, sample->time_ns, &imu);
  } else if (self->corner_count >= 0) {
    pel_image_watch_add (&self->older.image, sample->image, self->corner_count);
    pel_image_watch_add (&self->newer.image, sample->image, self->corner_count);
  }
  return true;
}

static bool
watch_work (PelJob *job, GError **error)
{
  return pel_job_read (job, watch_take, INFINITY, error);
}

PelJob *
pel_watch_job_new (PelSession *session, PelJobNotify notify, void *user_data)
{
  static const PelJobClass class = { watch_work, NULL, .wants_imu = true, .max_images = 1 };
  WatchJob *self = g_new0 (WatchJob, 1);
  g_autoptr (PelRig) rig = pel_session_get_rig (session);
  copy_known_settings (rig, &self->settings);
  self->corner_count = -1;
  return pel_job_start (&self->job, &class, &(PelFeed){ .session = session }, notify, user_data);
}

static bool
is_judged_alike (const PelSettings *a, const PelSettings *b)
{
  const PelImu probe = { { 1, 1, 1 }, { 1, 1, 1 } };
  const PelImu by_a = pel_imu_correct (a, probe), by_b = pel_imu_correct (b, probe);
  return vec3_distance (by_a.gyro_radps, by_b.gyro_radps) == 0
         && vec3_distance (by_a.accel_mps2, by_b.accel_mps2) == 0
         && pel_camera_equal (&a->calibration.camera, &b->calibration.camera);
}

void
pel_watch_job_follow (PelJob *job, PelSession *session)
{
  WatchJob *self = (WatchJob *) job;
  g_autoptr (PelRig) rig = pel_session_get_rig (session);
  g_autoptr (PelSnapshot) snapshot = pel_session_get_snapshot (session);
  copy_known_settings (rig, &rig->settings);
  PEL_LOCKED (&job->monitor);
  if (!is_judged_alike (&rig->settings, &self->settings)) {
    self->older = self->newer = (Stretch){ 0 };
    self->due_ns = 0;
    self->has_findings = false;
    pel_job_changed (job);
  }
  self->settings = rig->settings;
  self->corner_count = snapshot != NULL ? snapshot->corner_count : -1;
}

PelFindings *
pel_watch_job_get_findings (PelJob *job)
{
  const WatchJob *self = (WatchJob *) job;
  PEL_LOCKED (&job->monitor);
  return self->has_findings ? g_memdup2 (&self->findings, sizeof self->findings) : NULL;
}

/* IMU noise */

typedef struct {
  PelJob job;
  PelSettings settings;
  PelAllan *allan;
  int64_t due_us;
  PelAllanResult result; /* guarded */
} NoiseJob;

static void
report_noise (NoiseJob *self)
{
  PelAllanResult result;
  pel_allan_finish (self->allan, &result);
  PEL_LOCKED (&self->job.monitor);
  self->result = result;
  pel_job_changed (&self->job);
}

static bool
noise_take (PelJob *job, const PelSample *sample, const GError *skipped)
{
  NoiseJob *self = (NoiseJob *) job;
  if (sample == NULL || sample->kind != PEL_SAMPLE_IMU)
    return true;
  const PelImu imu = pel_imu_correct (&self->settings, sample->imu);
  pel_allan_add (self->allan, sample->time_ns, &imu);
  if (is_due (&self->due_us, G_USEC_PER_SEC / 2))
    report_noise (self);
  return true;
}

static bool
noise_work (PelJob *job, GError **error)
{
  if (!pel_job_read (job, noise_take, INFINITY, error))
    return false;
  report_noise ((NoiseJob *) job);
  return true;
}

static void
noise_clear (PelJob *job)
{
  pel_allan_free (((NoiseJob *) job)->allan);
}

PelJob *
pel_noise_job_new (const PelFeed *feed, const PelRig *rig, PelJobNotify notify, void *user_data)
{
  static const PelJobClass class = { noise_work, noise_clear, .wants_imu = true };
  NoiseJob *self = g_new0 (NoiseJob, 1);
  self->settings = rig->settings;
  self->allan = pel_allan_new ();
  return pel_job_start (&self->job, &class, feed, notify, user_data);
}

void
pel_noise_job_get_result (PelJob *job, PelAllanResult *result)
{
  PEL_LOCKED (&job->monitor);
  *result = ((NoiseJob *) job)->result;
}

/* Changing a rig */

void
pel_rig_apply_fix (PelRig *rig, const PelFindings *findings, PelCheckId id)
{
  static const unsigned parts[PEL_CHECK_COUNT] = {
    [PEL_CHECK_MOUNTING] = PEL_RIG_MOUNTING,
    [PEL_CHECK_TIME_OFFSET] = PEL_RIG_TIME_OFFSET,
    [PEL_CHECK_LENS] = PEL_RIG_LENS,
  };
  if (!findings->checks[id].has_fix)
    return;
  pel_findings_apply (findings, id, &rig->settings);
  rig->parts |= parts[id];
}

void
pel_rig_apply_noise (PelRig *rig, const PelAllanResult *result)
{
  pel_allan_apply (result, &rig->settings);
  rig->parts |= PEL_RIG_GYRO_NOISE | PEL_RIG_ACCEL_NOISE
                | (result->gyro.has_walk ? PEL_RIG_GYRO_WALK : 0)
                | (result->accel.has_walk ? PEL_RIG_ACCEL_WALK : 0);
}
