#include "estimator/diagnosis/rig-check.h"

#include "estimator/diagnosis/take.h"
#include "estimator/diagnosis/watch.h"
#include "estimator/filter/stillness.h"
#include "estimator/vision/front-end.h"

#define GUESSED_FOV_RAD (70 * PEL_RAD_PER_DEG)
#define STILL_PX 0.7
#define ENOUGH_STILL_S 2.0
#define ENOUGH_TURN_RAD 1.2
#define ENOUGH_PARALLAX_RAD 0.15
/* Slower rates than these are noise, and fill no meter. */
#define NOISE_TURN_RADPS 0.05
#define NOISE_PARALLAX_RAD 0.0005

struct PelRigCheck {
  PelSettings settings;
  PelFrontEnd *front_end;
  PelCamera camera; /* for the meters: any plausible one */
  PelTake take;
  PelImuWatch imu_watch;
  PelImageWatch image_watch;
  PelStillness stillness;
  PelCheckProgress progress;
  int64_t first_ns;
};

PelRigCheck *
pel_rig_check_new (const PelSettings *settings)
{
  PelRigCheck *check = g_new0 (PelRigCheck, 1);
  check->settings = *settings;
  check->take = (PelTake){ g_array_new (false, false, sizeof (PelStampedImu)),
                           g_array_new (false, false, sizeof (PelTakeFrame)),
                           g_array_new (false, false, sizeof (PelFeature)) };
  /* Uncalibrated, and never given the gyro. */
  g_autofree PelSettings *blind = g_new0 (PelSettings, 1);
  blind->calibration.T_body_from_cam = pel_pose_identity ();
  check->front_end = pel_front_end_new (blind);
  return check;
}

void
pel_rig_check_free (PelRigCheck *check)
{
  pel_front_end_free (check->front_end);
  g_array_unref (check->take.imu);
  g_array_unref (check->take.frames);
  g_array_unref (check->take.corners);
  g_free (check);
}

static PelCamera
guessed_camera (int width_px, int height_px)
{
  PelCamera camera = pel_camera_from_fov (width_px, height_px, GUESSED_FOV_RAD, GUESSED_FOV_RAD);
  camera.fy_px = camera.fx_px;
  return camera;
}

static void
fill (double *meter, double amount)
{
  *meter = fmin (*meter + amount, 1);
}

static void
advance_meters (PelRigCheck *check, const PelFeatures *features)
{
  const bool still = pel_stillness_update (&check->stillness, features, STILL_PX);
  const GArray *frames = check->take.frames;
  if (frames->len < 2)
    return;
  const PelTakeFrame *before = &g_array_index (frames, PelTakeFrame, frames->len - 2);
  const double step_s = pel_seconds (features->time_ns - before->time_ns);
  PelCheckProgress *progress = &check->progress;
  PelImageMotion motion;
  if (still) {
    fill (&progress->still, step_s / ENOUGH_STILL_S);
  } else if (pel_take_motion (&check->take, before, before + 1, &check->camera, &motion)) {
    for (int i = 0; i < 3; i++)
      fill (&progress->turn[i],
            fmax (fabs (vec3_get (motion.turn_rad, i)) - NOISE_TURN_RADPS * step_s, 0)
                / ENOUGH_TURN_RAD);
    fill (&progress->move,
          fmax (motion.parallax_rad - NOISE_PARALLAX_RAD, 0) / ENOUGH_PARALLAX_RAD);
  }
}

static void
add_image (PelRigCheck *check, int64_t time_ns, const PelImage *image)
{
  const PelFeatures *features = pel_front_end_process (check->front_end, time_ns, image);
  const PelTakeFrame frame = { time_ns, check->take.corners->len, (guint) features->count };
  g_array_append_val (check->take.frames, frame);
  g_array_append_vals (check->take.corners, features->items, frame.count);
  int tracked = 0;
  for (int i = 0; i < features->count; i++)
    tracked += features->items[i].age > 0 && !features->items[i].rejected;
  pel_image_watch_add (&check->image_watch, image, tracked);
  const PelCamera *stated = &check->settings.calibration.camera;
  check->camera = stated->width_px == image->width_px && stated->fx_px > 0.1 * image->width_px
                      ? *stated
                      : guessed_camera (image->width_px, image->height_px);
  advance_meters (check, features);
}

void
pel_rig_check_add (PelRigCheck *check, const PelSample *sample)
{
  if (check->take.imu->len == 0 && check->take.frames->len == 0)
    check->first_ns = sample->time_ns;
  check->progress.full =
      check->progress.full || pel_seconds (sample->time_ns - check->first_ns) > PEL_RIG_CHECK_MAX_S;
  if (check->progress.full)
    return;
  if (sample->kind == PEL_SAMPLE_IMAGE && sample->image != NULL) {
    add_image (check, sample->time_ns, sample->image);
  } else if (sample->kind == PEL_SAMPLE_IMU) {
    const PelStampedImu raw = { .time_ns = sample->time_ns, .imu = sample->imu };
    const PelImu corrected = pel_imu_correct (&check->settings, sample->imu);
    g_array_append_val (check->take.imu, raw);
    pel_imu_watch_add (&check->imu_watch, sample->time_ns, &corrected);
  }
}

void
pel_rig_check_add_refused (PelRigCheck *check)
{
  check->imu_watch.refused++;
}

PelCheckProgress
pel_rig_check_progress (const PelRigCheck *check)
{
  return check->progress;
}

void
pel_rig_check_judge (const PelRigCheck *check, PelFindings *findings)
{
  pel_findings_init (findings, &check->settings);
  pel_imu_watch_judge (&check->imu_watch, findings);
  pel_image_watch_judge (&check->image_watch, findings);
  if (!(findings->fixed.calibration.camera.fx_px > 0) && check->take.frames->len > 0)
    findings->fixed.calibration.camera = check->camera;
  pel_take_judge_motion (&check->take, findings);
}
