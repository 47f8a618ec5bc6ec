/* Keeps the estimate and its factor in step: sliding the window, and applying corrections. */
#include "estimator/methods/vio/vio.h"

/* A landmark is mapped once its inverse depth is known to this fraction. */
#define MAX_MAPPED_DEPTH_SIGMA 0.25
/* A window much smaller than this has no shape to stretch. */
#define SMALLEST_PATH_M 0.01
/* Unsynchronised clocks wander. */
#define TIME_OFFSET_WALK_S_PER_RTS 2e-4

void
vio_refresh_cameras (Vio *vio)
{
  const PelRow *L = vio->factor.L;
  for (int k = 0; k < vio->window.keyframe_count; k++) {
    const PelExposure *e = &vio->exposures[k];
    vio->exposures[k] = pel_keyframe_exposure (&vio->window.keyframes[k], &vio->calibration);
    const PelRow *pose = &L[vio_keyframe_state (k)];
    const Mat3 dposition_dattitude = mat3_skew (vec3_scale (e->lever_world_m, -1));
    for (int i = 0; i < 6; i++) {
      const int axis = i % 3;
      PelRowSum sum;
      pel_sum_clear (&sum);
      pel_sum_add (&sum, &pose[i], 1);
      pel_sum_add3 (&sum, &L[VIO_MOUNTING_ATTITUDE + i - axis],
                    mat3_row (e->R_world_from_body, axis));
      pel_sum_add (&sum, &L[VIO_TIME_OFFSET],
                   vec3_get (i < 3 ? e->turn_world_radps : e->velocity_world_mps, axis));
      if (i >= 3)
        pel_sum_add3 (&sum, pose, mat3_row (dposition_dattitude, axis));
      /* Past its own span, camera_rows[k] is never written, and so is zero. */
      pel_sum_store (&sum, vio_keyframe_span (k), &vio->camera_rows[k][i]);
    }
  }
}

void
vio_sum_cameras (const Vio *vio, PelRowSum *sum, const PelPointGradient *gradient, int anchor,
                 int keyframe, double scale)
{
  if (anchor == keyframe) /* a point moves with its anchor */
    return;
  pel_sum_add3 (sum, &vio->camera_rows[keyframe][0], vec3_scale (gradient->attitude, scale));
  pel_sum_add3 (sum, &vio->camera_rows[anchor][0], vec3_scale (gradient->anchor_attitude, scale));
  pel_sum_add3 (sum, &vio->camera_rows[keyframe][3], vec3_scale (gradient->position, scale));
  pel_sum_add3 (sum, &vio->camera_rows[anchor][3], vec3_scale (gradient->position, -scale));
}

bool
vio_describe_landmark (Vio *vio, int landmark, PelLandmark *description)
{
  const VioLandmark *own = &vio->landmarks[landmark];
  const int state = vio_landmark_state (vio, landmark), span = state + 3;
  const PelRow *rows = &vio->factor.L[state];
  if (!(sqrt (pel_row_dot (&rows[2], &rows[2], span))
        < MAX_MAPPED_DEPTH_SIGMA * own->point.inverse_depth_pm))
    return false;

  PelPointGradient gradient[3];
  description->id = own->id;
  description->position_world_m =
      pel_point_in_world (&own->point, &vio->exposures[own->anchor].T_world_from_cam, gradient);
  for (int i = 0; i < 3; i++) {
    PelRowSum sum;
    pel_sum_clear (&sum);
    pel_sum_add3 (&sum, rows, gradient[i].point);
    pel_sum_add3 (&sum, &vio->camera_rows[own->anchor][0], gradient[i].anchor_attitude);
    pel_sum_add (&sum, &vio->camera_rows[own->anchor][3 + i], 1);
    pel_sum_store (&sum, span, &vio->scratch[i]);
  }
  description->covariance_m2 = pel_rows_covariance (vio->scratch, span);
  return true;
}

static void
reanchor (Vio *vio, int landmark, int keyframe)
{
  VioLandmark *own = &vio->landmarks[landmark];
  const int state = vio_landmark_state (vio, landmark), span = state + 3;
  PelRow *rows = &vio->factor.L[state];
  PelPointGradient gradient[3];
  pel_point_reanchor (&own->point, &vio->exposures[own->anchor].T_world_from_cam,
                      &vio->exposures[keyframe].T_world_from_cam, gradient);
  PelRowSum sum;
  for (int i = 0; i < 3; i++) {
    pel_sum_clear (&sum);
    pel_sum_add3 (&sum, rows, gradient[i].point);
    vio_sum_cameras (vio, &sum, &gradient[i], own->anchor, keyframe, 1);
    pel_sum_store (&sum, span, &vio->scratch[i]);
  }
  for (int i = 0; i < 3; i++) {
    pel_sum_clear (&sum);
    pel_sum_add (&sum, &vio->scratch[i], 1);
    pel_sum_store (&sum, span, &rows[i]);
  }
  own->anchor = keyframe;
}

static bool
is_tracked (const PelFeatures *features, uint32_t id)
{
  int low = 0, high = features->count;
  while (low < high) {
    const int middle = (low + high) / 2;
    if (features->items[middle].id < id)
      low = middle + 1;
    else
      high = middle;
  }
  return low < features->count && features->items[low].id == id && !features->items[low].rejected;
}

static void
retire (Vio *vio, int landmark, PelEstimate *estimate)
{
  const VioLandmark *own = &vio->landmarks[landmark];
  if (own->failures == 0 && !own->provisional
      && vio_describe_landmark (vio, landmark, &estimate->retired[estimate->retired_count]))
    estimate->retired_count++;
  PelTrack *track = pel_window_find (&vio->window, own->id);
  track->is_landmark = false;
  if (!own->provisional) /* its sightings have been used */
    track->seen = 0;
}

/* Lists the rows of the landmarks that stay, with anchors among keyframes [first, end) and
 * numbered as they will be after the slide. Returns how many rows. */
static int
keep_landmarks (Vio *vio, const PelFeatures *features, int first, int end, const PelRow **rows,
                PelEstimate *estimate)
{
  int kept = 0;
  for (int i = 0; i < vio->landmark_count; i++) {
    VioLandmark *own = &vio->landmarks[i];
    if (own->leaving || kept == vio->tuning.landmark_count || !is_tracked (features, own->id)) {
      retire (vio, i, estimate);
      continue;
    }
    if (own->anchor < first || own->anchor >= end)
      reanchor (vio, i, first);
    for (int j = 0; j < 3; j++)
      rows[3 * kept + j] = &vio->factor.L[vio_landmark_state (vio, i) + j];
    own->anchor += 1 - first;
    vio->landmarks[kept++] = *own;
  }
  vio->landmark_count = kept;
  return 3 * kept;
}

/* Lists the calibration's rows: its own, or its priors again. New noises take the columns from
 * `column` on. */
static void
keep_calibration (Vio *vio, double duration_s, int column, const PelRow **rows)
{
  PelRow *fresh = &vio->scratch[PEL_INERTIAL_STATES];
  for (int i = 0; i < VIO_CALIBRATION_STATES; i++) {
    rows[i] = &vio->factor.L[VIO_TIME_OFFSET + i];
    if (vio->calibration_stale) {
      pel_rows_clear (&fresh[i], 1);
      fresh[i].at[column + i] = (float) vio->tuning.calibration_sigmas[i];
      rows[i] = &fresh[i];
    }
  }
  if (!vio->calibration_stale && vio->tuning.calibration_sigmas[0] > 0) {
    fresh[0] = *rows[0];
    fresh[0].at[column] = (float) (TIME_OFFSET_WALK_S_PER_RTS * sqrt (duration_s));
    rows[0] = &fresh[0];
  }
  vio->calibration_stale = false;
}

/* While still, the rates are only noise, from which the filter would learn a false time offset. */
static PelKeyframe
newest_keyframe (const Vio *vio, int64_t frame_ns)
{
  const PelInertial *inertial = &vio->inertial;
  PelKeyframe keyframe = { .frame_ns = frame_ns,
                           .time_ns = inertial->time_ns,
                           .T_world_from_body = inertial->T_world_from_body };
  if (!vio->stillness.still) {
    keyframe.turn_body_radps = vec3_sub (pel_imu_buffer_turn_rate (&vio->imu, inertial->time_ns),
                                         inertial->bias.gyro_radps);
    keyframe.velocity_body_mps =
        mat3_transpose_apply (inertial->T_world_from_body.R, inertial->velocity_world_mps);
  }
  return keyframe;
}

double
vio_advance (Vio *vio, const PelFeatures *features, int64_t time_ns, PelEstimate *estimate)
{
  PelWindow *window = &vio->window;
  PelFactor *factor = &vio->factor;
  const int first = vio->keep_newest ? 0 : 1;
  const int end = MIN (window->keyframe_count, first + vio->tuning.clone_count);

  const PelRow *rows[PEL_FACTOR_MAX_STATES];
  int count = VIO_CLONES;
  for (int k = first; k < end; k++)
    for (int j = 0; j < 6; j++)
      rows[count++] = &factor->L[vio_keyframe_state (k) + j];
  count += keep_landmarks (vio, features, first, end, rows + count, estimate);
  const double duration_s = fmax (pel_seconds (time_ns - vio->inertial.time_ns), 0);
  const double gap_s = pel_inertial_propagate (
      &vio->inertial, &vio->imu, time_ns, &vio->tuning.calibration.imu_noise, factor, vio->scratch);
  for (int i = 0; i < PEL_INERTIAL_STATES; i++)
    rows[i] = &vio->scratch[i];
  keep_calibration (vio, duration_s, factor->count + PEL_INERTIAL_STATES, rows + VIO_TIME_OFFSET);
  pel_factor_rebuild (factor, rows, count, factor->count + VIO_CLONES);

  while (window->keyframe_count > end)
    pel_window_remove (window, window->keyframe_count - 1);
  if (first == 1)
    pel_window_remove (window, 0);
  const PelKeyframe keyframe = newest_keyframe (vio, features->time_ns);
  pel_window_push (window, &keyframe, features);
  vio_refresh_cameras (vio);
  return gap_s;
}

static void
correct_calibration (PelCalibration *calibration, const double *correction)
{
  PelPose *T = &calibration->T_body_from_cam;

  calibration->time_offset_s += correction[VIO_TIME_OFFSET];
  T->R = mat3_mul (so3_exp (vec3_load (correction + VIO_MOUNTING_ATTITUDE)), T->R);
  T->t_m = vec3_add (T->t_m, vec3_load (correction + VIO_MOUNTING_POSITION));
  calibration->camera = pel_camera_stepped (calibration->camera, correction + VIO_LENS);
}

/* The camera cannot see a stretch of the whole window, just as it cannot see a turn about gravity.
 * As pel_pose_correct does for the turn, this keeps the stretch the same direction of the
 * covariance after a correction. Without it the filter grows sure of a scale that is too large. */
static void
follow_scale (Vio *vio, const double *correction)
{
  const PelKeyframe *keyframes = vio->window.keyframes;
  const int count = vio->window.keyframe_count, span = vio_keyframe_span (count - 1);
  Vec3 centre_m = { 0 };
  for (int k = 0; k < count; k++)
    centre_m = vec3_add_scaled (centre_m, keyframes[k].T_world_from_body.t_m, 1.0 / count);

  /* The stretch's error is `stretch` / size_m2: the position errors, fitted to the path's shape. */
  PelRow *stretch = &vio->scratch[0], *effect = &vio->scratch[1];
  pel_rows_clear (vio->scratch, 2);
  double size_m2 = count * SMALLEST_PATH_M * SMALLEST_PATH_M;
  for (int k = 0; k < count; k++) {
    const Vec3 offset_m = vec3_sub (keyframes[k].T_world_from_body.t_m, centre_m);
    PelRowSum sum;
    pel_sum_clear (&sum);
    pel_sum_add (&sum, stretch, 1);
    pel_sum_add3 (&sum, &vio->factor.L[vio_keyframe_state (k) + PEL_POSITION], offset_m);
    pel_sum_store (&sum, span, stretch);
    size_m2 += vec3_dot (offset_m, offset_m);
  }
  for (int i = 0; i < 3; i++) {
    effect->at[PEL_VELOCITY + i] = (float) (correction[PEL_VELOCITY + i] / size_m2);
    for (int k = 0; k < count; k++) {
      const int state = vio_keyframe_state (k) + PEL_POSITION + i;
      effect->at[state] = (float) (correction[state] / size_m2);
    }
  }
  for (int i = 0; i < vio->landmark_count; i++) {
    const int state = vio_landmark_state (vio, i) + 2;
    effect->at[state] = (float) (-correction[state] / size_m2);
  }
  pel_factor_add_row (&vio->factor, effect, stretch, span);
}

void
vio_correct (Vio *vio)
{
  double correction[PEL_FACTOR_MAX_STATES];
  pel_factor_update_end (&vio->factor, correction);
  pel_inertial_correct (&vio->inertial, correction, &vio->factor);
  correct_calibration (&vio->calibration, correction);
  PelKeyframe *keyframes = vio->window.keyframes;
  keyframes[0].T_world_from_body = vio->inertial.T_world_from_body;
  for (int k = 1; k < vio->window.keyframe_count; k++)
    pel_pose_correct (&keyframes[k].T_world_from_body, correction, &vio->factor,
                      vio_keyframe_state (k));
  for (int i = 0; i < vio->landmark_count; i++)
    pel_point_correct (&vio->landmarks[i].point,
                       vec3_load (correction + vio_landmark_state (vio, i)));
  follow_scale (vio, correction);
  vio_refresh_cameras (vio);
}
