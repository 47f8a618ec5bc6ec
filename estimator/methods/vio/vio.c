/* The default estimator: its settings, and what it does with each frame. */
#include "estimator/methods/vio/vio.h"

#include "estimator/math/stats.h"
#include "estimator/methods/methods.h"

#include <glib/gi18n-lib.h>
#include <string.h>

#define TIME_OFFSET_SIGMA_S 0.02
#define MOUNTING_SIGMA_RAD 0.005
#define MOUNTING_SIGMA_M 0.01
#define FOCAL_RELATIVE_SIGMA 0.02
#define CENTRE_SIGMA_PX 2.0
#define RADIAL_SIGMA 0.005
#define TANGENTIAL_SIGMA 0.0005
#define MAX_TIME_OFFSET_CHANGE_S 0.25

/* A frame becomes a keyframe at this parallax from the last one, or after this time. */
#define KEYFRAME_PARALLAX_PX 8.0
#define KEYFRAME_PERIOD_S 0.24
#define SCENE_DEPTH_MIN_LANDMARKS 5

G_STATIC_ASSERT (VIO_CLONES + 6 * (PEL_WINDOW_CAPACITY - 1) + 3 * VIO_MAX_LANDMARKS
                 <= PEL_FACTOR_MAX_STATES);
G_STATIC_ASSERT (PEL_FACTOR_MAX_STATES + VIO_CLONES <= PEL_FACTOR_COLUMNS);
G_STATIC_ASSERT (VIO_CLONES <= VIO_MAX_ROWS && VIO_MAX_ROWS <= PEL_SUM_MAX_TERMS);

static void
set_calibration_priors (VioTuning *tuning, const PelSettings *settings)
{
  double sigmas[VIO_CLONES] = { 0 };
  if (pel_settings_get (settings, PEL_PARAM_ESTIMATE_TIME_OFFSET) != 0)
    sigmas[VIO_TIME_OFFSET] = TIME_OFFSET_SIGMA_S;
  for (int i = 0; i < 3 && pel_settings_get (settings, PEL_PARAM_ESTIMATE_MOUNTING) != 0; i++) {
    sigmas[VIO_MOUNTING_ATTITUDE + i] = MOUNTING_SIGMA_RAD;
    sigmas[VIO_MOUNTING_POSITION + i] = MOUNTING_SIGMA_M;
  }
  const PelCamera *camera = &tuning->calibration.camera;
  tuning->estimates_lens = pel_settings_get (settings, PEL_PARAM_ESTIMATE_LENS) != 0;
  for (int i = 0; i < 2 && tuning->estimates_lens; i++) {
    sigmas[VIO_LENS + i] = FOCAL_RELATIVE_SIGMA * (i == 0 ? camera->fx_px : camera->fy_px);
    sigmas[VIO_LENS + 2 + i] = CENTRE_SIGMA_PX;
    sigmas[VIO_LENS + 4 + i] = camera->lens == PEL_LENS_PINHOLE ? 0 : RADIAL_SIGMA;
    sigmas[VIO_LENS + 6 + i] = camera->lens == PEL_LENS_RADTAN ? TANGENTIAL_SIGMA : 0;
  }
  memcpy (tuning->calibration_sigmas, sigmas + VIO_TIME_OFFSET, sizeof tuning->calibration_sigmas);
}

static bool
same_values (const double *a, const double *b, size_t count)
{
  for (size_t i = 0; i < count; i++)
    if (a[i] != b[i])
      return false;
  return true;
}

static bool
same_geometry (const VioTuning *a, const VioTuning *b)
{
  return pel_camera_equal (&a->calibration.camera, &b->calibration.camera)
         && a->calibration.time_offset_s == b->calibration.time_offset_s
         && vec3_distance (a->calibration.T_body_from_cam.t_m, b->calibration.T_body_from_cam.t_m)
                == 0
         && same_values (&a->calibration.T_body_from_cam.R.m[0][0],
                         &b->calibration.T_body_from_cam.R.m[0][0], 9)
         && same_values (a->calibration_sigmas, b->calibration_sigmas, VIO_CALIBRATION_STATES);
}

/* Keeps each landmark on the pixel where its anchor saw it. */
static void
change_lens (Vio *vio, const PelCamera *camera)
{
  for (int i = 0; i < vio->landmark_count; i++) {
    VioLandmark *landmark = &vio->landmarks[i];
    double uv_px[2];
    Vec3 ray_cam;
    if (pel_camera_project (&vio->calibration.camera, landmark->point.ray_cam, uv_px, NULL, NULL)
        && pel_camera_unproject (camera, uv_px[0], uv_px[1], &ray_cam))
      landmark->point.ray_cam = vec3_scale (ray_cam, vec3_norm (landmark->point.ray_cam));
  }
}

static void
configure (void *state, const PelSettings *settings)
{
  Vio *vio = state;
  VioTuning tuning = {
    .calibration = pel_settings_tuned_calibration (settings),
    .pixel_sigma_px = pel_settings_get (settings, PEL_PARAM_PIXEL_NOISE),
    .still_px = pel_settings_get (settings, PEL_PARAM_STILL_DISPARITY),
    .gate_probability = pel_settings_get (settings, PEL_PARAM_GATE) / 100,
    .clone_count = (int) pel_settings_get (settings, PEL_PARAM_WINDOW),
    .landmark_count = (int) pel_settings_get (settings, PEL_PARAM_MAX_LANDMARKS),
  };
  set_calibration_priors (&tuning, settings);
  for (int dof = 1; dof <= VIO_MAX_ROWS; dof++)
    tuning.gate_chi2[dof] = pel_chi2_quantile (tuning.gate_probability, dof);
  if (!same_geometry (&tuning, &vio->tuning)) {
    change_lens (vio, &tuning.calibration.camera);
    vio->calibration = tuning.calibration;
    vio->calibration_stale = true;
  }
  vio->calibration.imu_noise = tuning.calibration.imu_noise;
  vio->imu.vibration_share = pel_settings_get (settings, PEL_PARAM_VIBRATION);
  vio->tuning = tuning;
}

static void
add_sample (void *state, const PelSample *sample)
{
  Vio *vio = state;
  if (sample->kind == PEL_SAMPLE_IMU)
    pel_imu_buffer_add (&vio->imu, sample->time_ns, &sample->imu);
}

static int64_t
time_offset_ns (const void *state)
{
  const Vio *vio = state;
  return pel_nanoseconds (vio->calibration.time_offset_s);
}

static bool
is_keyframe (const Vio *vio, bool still)
{
  const PelKeyframe *keyframes = vio->window.keyframes;
  const double moved_m = vec3_distance (vio->exposures[0].T_world_from_cam.t_m,
                                        vio->exposures[1].T_world_from_cam.t_m);
  int shared = 0, tracked = 0;
  for (int i = 0; i < vio->window.track_count; i++) {
    const PelTrack *track = &vio->window.tracks[i];
    tracked += track->feature >= 0;
    shared += track->feature >= 0 && (track->is_landmark || track->seen > 1);
  }
  if (shared < tracked / 2)
    return true;
  return !still
         && (moved_m * vio->scene_inverse_depth_pm * vio->calibration.camera.fx_px
                 > KEYFRAME_PARALLAX_PX
             || pel_seconds (keyframes[0].time_ns - keyframes[1].time_ns) > KEYFRAME_PERIOD_S);
}

static void
refresh_scene_depth (Vio *vio)
{
  double inverse_depths_pm[VIO_MAX_LANDMARKS];
  int count = 0;
  for (int i = 0; i < vio->landmark_count; i++)
    if (!vio->landmarks[i].provisional && vio->landmarks[i].point.inverse_depth_pm > 0)
      inverse_depths_pm[count++] = vio->landmarks[i].point.inverse_depth_pm;
  if (count >= SCENE_DEPTH_MIN_LANDMARKS)
    vio->scene_inverse_depth_pm = pel_quantile (inverse_depths_pm, count, 0.5);
}

static void
filter_frame (Vio *vio, const PelFeatures *features, int64_t time_ns, bool still,
              PelEstimate *estimate, PelEvidence *evidence)
{
  PelLedger *ledger = &estimate->ledger;
  evidence->imu_gap_s = vio_advance (vio, features, time_ns, estimate);
  pel_factor_update_begin (&vio->factor);
  evidence->still = still && vio_update_still (vio, ledger);
  vio->keep_newest = (evidence->still && !vio_hold_position (vio, ledger))
                     || pel_ledger_choose (ledger, is_keyframe (vio, evidence->still));
  vio_update_landmarks (vio, estimate, evidence);
  vio_update_tracks (vio, estimate, evidence);
  vio_correct (vio);
  pel_likelihood_add (&ledger->likelihood, vio->factor.likelihood);
  refresh_scene_depth (vio);
}

static void
report (Vio *vio, const PelEvidence *evidence, PelEstimate *estimate)
{
  PelState *state = &estimate->state;
  pel_inertial_report (&vio->inertial, &vio->factor, state);
  state->T_world_from_body = pel_keyframe_pose_after (
      &vio->window.keyframes[0], pel_seconds (state->time_ns - vio->inertial.time_ns));
  state->nis = evidence->nis;
  state->nis_dof = evidence->nis_dof;
  for (int i = 0; i < vio->landmark_count; i++)
    state->landmark_count +=
        vio_describe_landmark (vio, i, &estimate->landmarks[state->landmark_count]);
  for (int i = 0; i < vio->window.track_count; i++) {
    const PelTrack *track = &vio->window.tracks[i];
    if (track->feature >= 0 && track->refused)
      estimate->observations[track->feature].use = PEL_USE_REJECTED;
    state->corners_accepted += track->feature >= 0 && !track->refused;
  }
}

static void
give_up (Vio *vio, PelEstimate *estimate)
{
  vio->running = false;
  vio->watch.waiting_for = estimate->state.cause;
  vio->calibration = vio->tuning.calibration;
  vio->landmark_count = vio->window.keyframe_count = vio->window.track_count = 0;
  const PelState *judged = &estimate->state;
  estimate->retired_count = 0;
  estimate->state = (PelState){ .time_ns = judged->time_ns,
                                .cause = judged->cause,
                                .T_world_from_body = pel_pose_identity (),
                                .corners_tracked = judged->corners_tracked };
}

static void
add_frame (void *state, const PelFeatures *features, PelEstimate *estimate)
{
  Vio *vio = state;
  const double configured_offset_s = vio->tuning.calibration.time_offset_s;
  const int64_t time_ns = features->time_ns + time_offset_ns (vio);
  const bool still = pel_stillness_update (&vio->stillness, features, vio->tuning.still_px);
  estimate->state.time_ns = features->time_ns + pel_nanoseconds (configured_offset_s);
  PelEvidence evidence = { 0 };
  if (vio->running) {
    filter_frame (vio, features, time_ns, still, estimate, &evidence);
  } else {
    vio_try_start (vio, features, time_ns);
    evidence.still = still;
  }

  if (vio->running) {
    report (vio, &evidence, estimate);
    pel_monitor_judge (&vio->monitor, &evidence, vio->tuning.gate_probability, &estimate->state);
    if (!(fabs (vio->calibration.time_offset_s - configured_offset_s) < MAX_TIME_OFFSET_CHANGE_S)) {
      estimate->state.has_pose = false;
      estimate->state.cause = PEL_CAUSE_IMPLAUSIBLE;
    }
    estimate->state.has_pose = pel_ledger_choose (&estimate->ledger, estimate->state.has_pose);
    if (!estimate->state.has_pose)
      give_up (vio, estimate);
    else if (estimate->state.health != PEL_HEALTH_DEGRADED)
      vio->T_world_from_last_good = estimate->state.T_world_from_body;
  }
  if (!vio->running) {
    estimate->state.health = vio->starts == 0 ? PEL_HEALTH_STARTING : PEL_HEALTH_LOST;
    estimate->state.cause = vio->watch.waiting_for;
  }
  estimate->state.segment = MAX (vio->starts - 1, 0);
  estimate->calibration = vio->calibration;
  estimate->gate_chi2 = vio->tuning.gate_chi2[2];
}

const PelMethod pel_method_vio = {
  .name = "vio",
  .label = N_ ("Visual-Inertial"),
  .summary = N_ ("A sliding-window square-root filter with landmarks. Starts at rest or moving."),
  .inputs = PEL_INPUT (PEL_SAMPLE_IMU) | PEL_INPUT (PEL_SAMPLE_IMAGE),
  .params =
      (const PelParamId[]){ PEL_PARAM_GYRO_NOISE, PEL_PARAM_ACCEL_NOISE, PEL_PARAM_GYRO_WALK,
                            PEL_PARAM_ACCEL_WALK, PEL_PARAM_NOISE_INFLATION,
                            PEL_PARAM_WALK_INFLATION, PEL_PARAM_VIBRATION, PEL_PARAM_PIXEL_NOISE,
                            PEL_PARAM_GATE, PEL_PARAM_FOV_H, PEL_PARAM_FOV_V, PEL_PARAM_TIME_OFFSET,
                            PEL_PARAM_WINDOW, PEL_PARAM_MAX_LANDMARKS, PEL_PARAM_STILL_DISPARITY,
                            PEL_PARAM_ESTIMATE_TIME_OFFSET, PEL_PARAM_ESTIMATE_MOUNTING,
                            PEL_PARAM_ESTIMATE_LENS, PEL_PARAM_COUNT },
  .has_likelihood = true,
  .state_size = sizeof (Vio),
  .configure = configure,
  .add_sample = add_sample,
  .time_offset_ns = time_offset_ns,
  .add_frame = add_frame,
};
