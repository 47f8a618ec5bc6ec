/* Measurements of the newest pose: sightings of the state's landmarks, and standing still. */
#include "estimator/methods/vio/vio.h"

#define MAX_FAILURES 2
/* A provisional landmark makes way for a triangulated one at this parallax. */
#define PROVISIONAL_PARALLAX_PX 15.0
#define STILL_VELOCITY_SIGMA_MPS 0.02
#define STILL_POSITION_SIGMA_M 0.001
/* Stillness is refused only when the filter is this sure of the contrary: 99.9 % at 3 degrees. */
#define STILL_GATE_CHI2 16.27

void
vio_sum_sighting (const Vio *vio, PelRowSum *sum, const PelPointProjection *projection,
                  int coordinate, int anchor, int keyframe)
{
  const double weight_ppx = 1 / vio->tuning.pixel_sigma_px;
  pel_sum_clear (sum);
  vio_sum_cameras (vio, sum, &projection->gradient[coordinate], anchor, keyframe, weight_ppx);
  for (int i = 0; vio->tuning.estimates_lens && i < PEL_INTRINSIC_COUNT; i++)
    pel_sum_add (sum, &vio->factor.L[VIO_LENS + i],
                 weight_ppx * projection->d_dintrinsics[coordinate][i]);
}

void
vio_measure (Vio *vio, const PelRow *rows, const double *innovations, int count, int span,
             double sigma, PelLedger *ledger)
{
  for (int i = 0; i < count; i++)
    pel_factor_update_add (&vio->factor, &rows[i], span, innovations[i]);
  ledger->likelihood.log_det += 2 * count * log (sigma);
}

/* Tests one landmark's sighting, adds it to the update if it passes, and returns whether it did. */
static bool
use_sighting (Vio *vio, int landmark, const PelTrack *track, PelObservation *observation,
              PelEvidence *evidence, PelLedger *ledger)
{
  const VioLandmark *own = &vio->landmarks[landmark];
  PelPointProjection projection;
  if (!pel_point_project (&own->point, &vio->calibration.camera,
                          &vio->exposures[own->anchor].T_world_from_cam,
                          &vio->exposures[0].T_world_from_cam, &projection))
    return pel_ledger_allow (ledger, false, false);

  const int state = vio_landmark_state (vio, landmark), span = state + 3;
  const double sigma_px = vio->tuning.pixel_sigma_px;
  PelRow *rows = vio->scratch;
  double innovations[2];
  for (int i = 0; i < 2; i++) {
    PelRowSum sum;
    vio_sum_sighting (vio, &sum, &projection, i, own->anchor, 0);
    pel_sum_add3 (&sum, &vio->factor.L[state],
                  vec3_scale (projection.gradient[i].point, 1 / sigma_px));
    pel_sum_store (&sum, span, &rows[i]);
    innovations[i] = (track->uv_px[0][i] - projection.uv_px[i]) / sigma_px;
    observation->predicted_px[i] = (float) projection.uv_px[i];
  }
  for (int i = 0; i < 3; i++) /* uu, uv, vv */
    observation->innovation_covariance_px2[i] =
        (float) ((pel_row_dot (&rows[i / 2], &rows[(i + 1) / 2], span) + (i != 1)) * sigma_px
                 * sigma_px);
  observation->has_prediction = true;

  const double nis = pel_rows_nis (rows, innovations, 2, span);
  if (!pel_ledger_allow (ledger, isfinite (nis), nis < vio->tuning.gate_chi2[2]))
    return false;
  vio_measure (vio, rows, innovations, 2, span, sigma_px, ledger);
  evidence->nis += nis;
  evidence->nis_dof += 2;
  return true;
}

static bool
has_outgrown_guess (const Vio *vio, const VioLandmark *landmark)
{
  const double moved_m = vec3_distance (vio->inertial.T_world_from_body.t_m, landmark->born_at_m);
  return moved_m * vio->scene_inverse_depth_pm * vio->calibration.camera.fx_px
         > PROVISIONAL_PARALLAX_PX;
}

void
vio_update_landmarks (Vio *vio, PelEstimate *estimate, PelEvidence *evidence)
{
  for (int i = 0; i < vio->landmark_count; i++) {
    VioLandmark *own = &vio->landmarks[i];
    PelTrack *track = pel_window_find (&vio->window, own->id);
    PelObservation *observation = &estimate->observations[track->feature];
    const bool passed = use_sighting (vio, i, track, observation, evidence, &estimate->ledger);
    pel_evidence_count (evidence, passed);
    track->refused = !passed;
    observation->use = PEL_USE_LANDMARK;
    own->failures = passed ? 0 : own->failures + 1;
    own->leaving = own->failures >= MAX_FAILURES
                   || (own->provisional
                       && pel_ledger_choose (&estimate->ledger, has_outgrown_guess (vio, own)));
  }
}

/* Measures as zero a world vector whose error is in vio->scratch. It is measured in body axes, so
 * that it says nothing about yaw. Returns false if the filter is sure that it is not zero. */
static bool
measure_zero (Vio *vio, Vec3 estimate, double sigma, int span, PelLedger *ledger)
{
  const Mat3 d_dattitude = mat3_skew (vec3_scale (estimate, 1 / sigma));
  double innovations[3];
  for (int i = 0; i < 3; i++) {
    PelRowSum sum;
    pel_sum_clear (&sum);
    pel_sum_add (&sum, &vio->scratch[i], 1 / sigma);
    pel_sum_add3 (&sum, &vio->factor.L[PEL_ATTITUDE], mat3_row (d_dattitude, i));
    pel_sum_store (&sum, span, &vio->scratch[i]);
    innovations[i] = -vec3_get (estimate, i) / sigma;
  }
  const double nis = pel_rows_nis (vio->scratch, innovations, 3, span);
  if (!pel_ledger_allow (ledger, isfinite (nis), nis < STILL_GATE_CHI2))
    return false;
  vio_measure (vio, vio->scratch, innovations, 3, span, sigma, ledger);
  return true;
}

bool
vio_update_still (Vio *vio, PelLedger *ledger)
{
  for (int i = 0; i < 3; i++)
    vio->scratch[i] = vio->factor.L[PEL_VELOCITY + i];
  return measure_zero (vio, vio->inertial.velocity_world_mps, STILL_VELOCITY_SIGMA_MPS,
                       PEL_VELOCITY + 3, ledger);
}

bool
vio_hold_position (Vio *vio, PelLedger *ledger)
{
  const PelKeyframe *keyframes = vio->window.keyframes;
  if (keyframes[1].frame_ns < vio->stillness.since_ns)
    return false;
  for (int i = 0; i < vio->landmark_count; i++)
    if (!vio->landmarks[i].provisional) /* these hold it better, and notice creep */
      return true;
  for (int i = 0; i < 3; i++) {
    PelRowSum sum;
    pel_sum_clear (&sum);
    pel_sum_add (&sum, &vio->factor.L[PEL_POSITION + i], 1);
    pel_sum_add (&sum, &vio->factor.L[vio_keyframe_state (1) + PEL_POSITION + i], -1);
    pel_sum_store (&sum, vio_keyframe_span (1), &vio->scratch[i]);
  }
  return measure_zero (
      vio, vec3_sub (keyframes[0].T_world_from_body.t_m, keyframes[1].T_world_from_body.t_m),
      STILL_POSITION_SIGMA_M, vio_keyframe_span (1), ledger);
}
