#include "estimator/evaluation/summary.h"

#include "estimator/evaluation/score.h"

/* Drift is not stated for a rig that has hardly moved. */
#define LEAST_DISTANCE_M 0.05

typedef struct {
  double sum, weight;
} Mean;

/* The poses of one segment that have a truth. */
typedef struct {
  const PelHistoryPoint *first, *last;
  double distance_m;
} Leg;

static void
mean_add (Mean *mean, double sum, double weight)
{
  mean->sum += sum;
  mean->weight += weight;
}

static double
mean_of (Mean mean)
{
  return mean.weight > 0 && isfinite (mean.sum) ? mean.sum / mean.weight : NAN;
}

static bool
is_scored (const PelHistoryPoint *point)
{
  return point->state.has_pose && point->has_truth;
}

static double
step_m (const PelHistoryPoint *from, const PelHistoryPoint *to)
{
  if (from->has_truth && to->has_truth)
    return vec3_norm (vec3_sub (to->T_world_from_true_body.t_m, from->T_world_from_true_body.t_m));
  return vec3_norm (vec3_sub (to->state.T_world_from_body.t_m, from->state.T_world_from_body.t_m));
}

static Vec3
motion_body_m (PelPose from, PelPose to)
{
  return mat3_apply (mat3_transpose (from.R), vec3_sub (to.t_m, from.t_m));
}

static void
add_relative_error (Mean *error_m2, const PelHistoryPoint *from, const PelHistoryPoint *to)
{
  const int64_t excess_ns = to->state.time_ns - from->state.time_ns - PEL_RELATIVE_SPAN_NS;
  if (!is_scored (from) || from->state.segment != to->state.segment
      || ABS (excess_ns) > PEL_RELATIVE_SPAN_NS / 4)
    return;
  const Vec3 error_m =
      vec3_sub (motion_body_m (from->T_world_from_true_body, to->T_world_from_true_body),
                motion_body_m (from->state.T_world_from_body, to->state.T_world_from_body));
  mean_add (error_m2, vec3_dot (error_m, error_m), 1);
}

static void
end_leg (Leg *leg, Mean *drift)
{
  if (leg->first != NULL) {
    const PelPose T_world_from_truth = pel_align_yaw_and_shift (leg->first->state.T_world_from_body,
                                                                leg->first->T_world_from_true_body);
    const Vec3 true_m = pel_pose_mul (T_world_from_truth, leg->last->T_world_from_true_body).t_m;
    mean_add (drift, vec3_norm (vec3_sub (true_m, leg->last->state.T_world_from_body.t_m)),
              leg->distance_m);
  }
  *leg = (Leg){ 0 };
}

static void
extend_leg (Leg *leg, const PelHistoryPoint *point, Mean *drift)
{
  if (leg->first != NULL && leg->first->state.segment != point->state.segment)
    end_leg (leg, drift);
  if (leg->first == NULL)
    leg->first = point;
  else
    leg->distance_m += step_m (leg->last, point);
  leg->last = point;
}

/* The distance of a frame from the moment one span before `point`. */
static int64_t
span_miss_ns (const PelSeries *history, size_t index, const PelHistoryPoint *point)
{
  const int64_t span_ns = point->state.time_ns - pel_history_at (history, index)->state.time_ns;
  return ABS (span_ns - PEL_RELATIVE_SPAN_NS);
}

PelSummary
pel_summarise (const PelSeries *history, PelInterval interval)
{
  PelSummary summary = { 0 };
  PelScore score = { 0 };
  Mean relative_m2 = { 0 }, drift = { 0 }, position = { 0 }, attitude = { 0 }, nis = { 0 };
  Mean accepted = { 0 };
  Leg leg = { 0 };
  const PelHistoryPoint *posed = NULL;
  size_t first = 0, earlier = 0;
  for (size_t i = 0; i < pel_series_count (history); i++) {
    const PelHistoryPoint *point = pel_history_at (history, i);
    const PelState *state = &point->state;
    if (!pel_interval_holds (interval, state->time_ns))
      continue;
    if (summary.frames++ == 0)
      first = earlier = i;
    summary.duration_s =
        1e-9 * (double) (state->time_ns - pel_history_at (history, first)->state.time_ns);
    if (!state->has_pose)
      continue;

    summary.poses++;
    if (posed != NULL && posed->state.segment == state->segment)
      summary.distance_m += step_m (posed, point);
    posed = point;
    if (state->nis_dof > 0)
      mean_add (&nis, state->nis, state->nis_dof);
    mean_add (&accepted, state->corners_accepted, state->corners_tracked);
    if (!point->has_truth)
      continue;

    pel_score_add_point (&score, point);
    extend_leg (&leg, point, &drift);
    while (earlier < i
           && span_miss_ns (history, earlier + 1, point) <= span_miss_ns (history, earlier, point))
      earlier++;
    add_relative_error (&relative_m2, pel_history_at (history, earlier), point);
    PelNees nees;
    if (pel_nees (point, &nees)) {
      mean_add (&position, nees.position, 1);
      mean_add (&attitude, nees.attitude, 1);
    }
  }
  end_leg (&leg, &drift);

  if (summary.poses == 0)
    summary.distance_m = NAN;
  if (!pel_score_ate (&score, &summary.ate_rmse_m))
    summary.ate_rmse_m = NAN;
  summary.rpe_rmse_m = sqrt (mean_of (relative_m2));
  summary.drift_per_distance = drift.weight >= LEAST_DISTANCE_M ? mean_of (drift) : NAN;
  summary.position_nees = mean_of (position);
  summary.attitude_nees = mean_of (attitude);
  summary.nis_per_dof = mean_of (nis);
  /* A method that never updates has refused nothing, and accepted nothing either. */
  summary.acceptance = nis.weight > 0 ? mean_of (accepted) : NAN;
  return summary;
}
