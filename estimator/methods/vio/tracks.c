/* Uses corner tracks that are not landmarks yet. A track's point is fitted to the window and then
 * projected out of its sightings, which leaves constraints on the poses alone. The three rows that
 * were projected out can define a new landmark. */
#include "estimator/methods/vio/vio.h"

#include "estimator/math/dense.h"

#define MIN_SIGHTINGS 3
#define MAX_TRACKS_PER_FRAME 40
#define MIN_LANDMARK_SIGHTINGS 4
/* Standard deviations of inverse depth, as fractions of the point's own or of the scene's. */
#define MAX_LANDMARK_DEPTH_SIGMA 0.15
#define MAX_TRACK_DEPTH_SIGMA 0.3
#define PROVISIONAL_DEPTH_SIGMA 1.0
/* With fewer landmarks than this, and no parallax, provisional ones are made. */
#define MIN_LANDMARKS 20
#define NEAREST_M 0.05

typedef struct {
  PelTrack *track;
  PelView views[PEL_WINDOW_CAPACITY];
  int keyframes[PEL_WINDOW_CAPACITY];
  int view_count;
  PelAnchoredPoint point;
  double inverse_depth_sigma_pm;

  /* The whitened equations: vio->scratch holds the rows for the state. */
  int row_count, span;
  double point_columns[VIO_MAX_ROWS][3];
  double innovations[VIO_MAX_ROWS];
} Candidate;

typedef enum {
  OUTCOME_USED,
  OUTCOME_NO_PARALLAX,
  OUTCOME_REFUSED,
} Outcome;

static Outcome
judge_depth (const Vio *vio, const Candidate *c)
{
  const double inverse_depth_pm = c->point.inverse_depth_pm;
  if (c->inverse_depth_sigma_pm
      > MAX_TRACK_DEPTH_SIGMA * fmax (fabs (inverse_depth_pm), vio->scene_inverse_depth_pm))
    return OUTCOME_NO_PARALLAX;
  if (inverse_depth_pm < -3 * c->inverse_depth_sigma_pm || inverse_depth_pm > 1 / NEAREST_M)
    return OUTCOME_REFUSED;
  return OUTCOME_USED;
}

static Outcome
triangulate (const Vio *vio, PelTrack *track, Candidate *c, PelLedger *ledger)
{
  c->track = track;
  c->view_count = pel_track_views (track, vio->exposures, c->views, c->keyframes);
  c->point = (PelAnchoredPoint){ 0 };
  PelPointFit fit;
  const bool is_fitted =
      pel_point_triangulate (&c->point, &vio->calibration.camera, c->views, c->view_count, &fit);
  c->inverse_depth_sigma_pm =
      is_fitted ? sqrt (fit.covariance.m[2][2]) * vio->tuning.pixel_sigma_px : INFINITY;
  return pel_ledger_choose (ledger, (int) (is_fitted ? judge_depth (vio, c) : OUTCOME_REFUSED));
}

static bool
linearise (Vio *vio, Candidate *c)
{
  const double weight_ppx = 1 / vio->tuning.pixel_sigma_px;
  c->row_count = 2 * c->view_count;
  c->span = vio_keyframe_span (c->keyframes[c->view_count - 1]);
  for (int v = 0; v < c->view_count; v++) {
    PelPointProjection projection;
    if (!pel_point_project (&c->point, &vio->calibration.camera, c->views[0].T_world_from_cam,
                            c->views[v].T_world_from_cam, &projection))
      return false;
    for (int i = 0; i < 2; i++) {
      const int row = 2 * v + i;
      PelRowSum sum;
      vio_sum_sighting (vio, &sum, &projection, i, c->keyframes[0], c->keyframes[v]);
      pel_sum_store (&sum, c->span, &vio->scratch[row]);
      vec3_store (c->point_columns[row], vec3_scale (projection.gradient[i].point, weight_ppx));
      c->innovations[row] = (c->views[v].uv_px[i] - projection.uv_px[i]) * weight_ppx;
    }
  }
  return true;
}

/* Householder reflections that leave the point in the first three equations only. */
static void
separate_point (Vio *vio, Candidate *c)
{
  g_assert (c->row_count > 3);
  PelRow *rows = vio->scratch, projected;
  for (int column = 0; column < 3; column++) {
    double u[VIO_MAX_ROWS], norm2 = 0;
    for (int i = column; i < c->row_count; i++) {
      u[i] = c->point_columns[i][column];
      norm2 += u[i] * u[i];
    }
    const double norm = copysign (sqrt (norm2), u[column]);
    u[column] += norm;
    const double tau = 1 / (norm * u[column]);

    PelRowSum sum;
    pel_sum_clear (&sum);
    Vec3 along = { 0 };
    double innovation = 0;
    for (int i = column; i < c->row_count; i++) {
      pel_sum_add (&sum, &rows[i], tau * u[i]);
      along = vec3_add_scaled (along, vec3_load (c->point_columns[i]), tau * u[i]);
      innovation += tau * u[i] * c->innovations[i];
    }
    pel_sum_store (&sum, c->span, &projected);
    for (int i = column; i < c->row_count; i++) {
      pel_sum_clear (&sum);
      pel_sum_add (&sum, &rows[i], 1);
      pel_sum_add (&sum, &projected, -u[i]);
      pel_sum_store (&sum, c->span, &rows[i]);
      vec3_store (c->point_columns[i],
                  vec3_add_scaled (vec3_load (c->point_columns[i]), along, -u[i]));
      c->innovations[i] -= u[i] * innovation;
    }
  }
}

/* Tests a triangulated track and adds it to the update. Its sightings are spent either way. */
static bool
use (Vio *vio, Candidate *c, PelEvidence *evidence, PelLedger *ledger)
{
  c->track->seen = 0;
  if (!linearise (vio, c))
    return pel_ledger_allow (ledger, false, false);
  separate_point (vio, c);
  const int dof = c->row_count - 3;
  const double nis = pel_rows_nis (vio->scratch + 3, c->innovations + 3, dof, c->span);
  if (!pel_ledger_allow (ledger, isfinite (nis), nis < vio->tuning.gate_chi2[dof]))
    return false;
  vio_measure (vio, vio->scratch + 3, c->innovations + 3, dof, c->span, vio->tuning.pixel_sigma_px,
               ledger);
  evidence->nis += nis;
  evidence->nis_dof += dof;
  return true;
}

static void
record (PelTrack *track, bool passed, PelEvidence *evidence)
{
  track->seen = 0;
  track->refused = !passed;
  pel_evidence_count (evidence, passed);
}

/* Makes a landmark from the candidate's first three equations. */
static void
add_landmark (Vio *vio, Candidate *c, bool provisional, PelEstimate *estimate)
{
  Mat3 J, inverse;
  for (int i = 0; i < 3; i++)
    vec3_store (J.m[i], vec3_load (c->point_columns[i]));
  if (!mat3_invert (J, &inverse))
    return;
  Mat3 own_noise = mat3_mul (inverse, mat3_transpose (inverse));
  if (!pel_dense_cholesky (&own_noise.m[0][0], 3))
    return;

  const int state = vio->factor.count;
  for (int i = 0; i < 3; i++) {
    PelRow *row = pel_factor_append (&vio->factor);
    PelRowSum sum;
    pel_sum_clear (&sum);
    pel_sum_add3 (&sum, vio->scratch, vec3_scale (mat3_row (inverse, i), -1));
    pel_sum_store (&sum, c->span, row);
    for (int j = 0; j <= i; j++)
      row->at[state + j] = (float) own_noise.m[i][j];
  }
  pel_point_correct (&c->point, mat3_apply (inverse, vec3_load (c->innovations)));
  vio->landmarks[vio->landmark_count++] = (VioLandmark){
    .id = c->track->id,
    .point = c->point,
    .provisional = provisional,
    .born_at_m = vio->inertial.T_world_from_body.t_m,
  };
  c->track->is_landmark = true;
  estimate->observations[c->track->feature].use = PEL_USE_LANDMARK;
}

/* A landmark from the newest sighting alone, at the scene's typical depth. */
static void
add_provisional_landmark (Vio *vio, Candidate *c, PelEstimate *estimate)
{
  c->point = pel_point_new (vec3_unit (c->point.ray_cam), vio->scene_inverse_depth_pm);
  c->view_count = 1;
  if (!linearise (vio, c))
    return;
  pel_rows_clear (&vio->scratch[2], 1);
  vec3_store (c->point_columns[2],
              (Vec3){ 0, 0, 1 / (PROVISIONAL_DEPTH_SIGMA * vio->scene_inverse_depth_pm) });
  c->innovations[2] = 0;
  add_landmark (vio, c, true, estimate);
}

/* The open track that is farthest from every landmark in the image; it is taken off the list. */
typedef struct {
  PelTrack *tracks[PEL_MAX_FEATURES];
  float clearance_px2[PEL_MAX_FEATURES];
  int count;
} Spread;

static void
spread_avoid (Spread *spread, const PelTrack *landmark)
{
  for (int i = 0; i < spread->count; i++) {
    const float du_px = spread->tracks[i]->uv_px[0][0] - landmark->uv_px[0][0];
    const float dv_px = spread->tracks[i]->uv_px[0][1] - landmark->uv_px[0][1];
    spread->clearance_px2[i] = MIN (spread->clearance_px2[i], du_px * du_px + dv_px * dv_px);
  }
}

static PelTrack *
spread_take (Spread *spread)
{
  int best = 0;
  for (int i = 1; i < spread->count; i++)
    if (spread->clearance_px2[i] > spread->clearance_px2[best])
      best = i;
  PelTrack *track = spread->tracks[best];
  spread->tracks[best] = spread->tracks[--spread->count];
  spread->clearance_px2[best] = spread->clearance_px2[spread->count];
  return track;
}

static void
promote_tracks (Vio *vio, PelEstimate *estimate, PelEvidence *evidence)
{
  PelWindow *window = &vio->window;
  PelLedger *ledger = &estimate->ledger;
  const int min_sightings =
      CLAMP (window->keyframe_count, 2, MIN (MIN_LANDMARK_SIGHTINGS, vio->tuning.clone_count));
  Spread spread;
  spread.count = 0;
  for (int i = 0; i < window->track_count; i++) {
    PelTrack *track = &window->tracks[i];
    if (track->feature >= 0 && !track->is_landmark && !track->refused
        && pel_track_length (track) >= min_sightings) {
      spread.clearance_px2[spread.count] = INFINITY;
      spread.tracks[spread.count++] = track;
    }
  }
  for (int i = 0; i < window->track_count; i++)
    if (window->tracks[i].is_landmark)
      spread_avoid (&spread, &window->tracks[i]);

  for (int tries = 0; tries < MAX_TRACKS_PER_FRAME && spread.count > 0
                      && vio->landmark_count < vio->tuning.landmark_count;
       tries++) {
    Candidate c;
    PelTrack *track = spread_take (&spread);
    const Outcome outcome = triangulate (vio, track, &c, ledger);
    if (outcome == OUTCOME_NO_PARALLAX && vio->landmark_count < MIN_LANDMARKS) {
      add_provisional_landmark (vio, &c, estimate);
    } else if (outcome == OUTCOME_USED && c.view_count >= MIN_SIGHTINGS
               && pel_ledger_choose (ledger,
                                     c.inverse_depth_sigma_pm
                                         < MAX_LANDMARK_DEPTH_SIGMA * c.point.inverse_depth_pm)) {
      record (track, use (vio, &c, evidence, ledger), evidence);
      if (!track->refused)
        add_landmark (vio, &c, false, estimate);
    }
    if (track->is_landmark)
      spread_avoid (&spread, track);
  }
}

/* Uses the tracks that have ended or are about to lose their oldest sighting, longest first. */
static void
spend_tracks (Vio *vio, PelEvidence *evidence, PelLedger *ledger)
{
  PelWindow *window = &vio->window;
  const uint32_t expiring = vio->keep_newest ? ~0U << vio->tuning.clone_count : 0;
  PelTrack *due[PEL_WINDOW_MAX_TRACKS];
  int due_count = 0, tested = 0;
  for (int i = 0; i < window->track_count; i++) {
    PelTrack *track = &window->tracks[i];
    if (!track->is_landmark && (track->feature < 0 || (track->seen & expiring) != 0))
      due[due_count++] = track;
  }
  for (int length = window->keyframe_count; length >= MIN_SIGHTINGS; length--)
    for (int i = 0; i < due_count && tested < MAX_TRACKS_PER_FRAME; i++) {
      if (pel_track_length (due[i]) != length)
        continue;
      Candidate c;
      const Outcome outcome = triangulate (vio, due[i], &c, ledger);
      tested++;
      if (outcome != OUTCOME_NO_PARALLAX)
        record (due[i], outcome == OUTCOME_USED && use (vio, &c, evidence, ledger), evidence);
      else if (due[i]->feature < 0)
        due[i]->seen = 0;
    }
}

void
vio_update_tracks (Vio *vio, PelEstimate *estimate, PelEvidence *evidence)
{
  if (vio->keep_newest || vio->landmark_count < MIN_LANDMARKS)
    promote_tracks (vio, estimate, evidence);
  spend_tracks (vio, evidence, &estimate->ledger);
}
