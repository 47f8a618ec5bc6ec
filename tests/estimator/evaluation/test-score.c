#include "estimator/evaluation/score.h"
#include "estimator/evaluation/summary.h"
#include "estimator/sample.h"
#include "tests/support/support.h"

#define STEP_NS (PEL_NS_PER_S / 10)

/* The corners of an octahedron with half-axes 3, 2 and 1, far from the origin. */
static const Vec3 shape[] = { { 3, 0, 0 },  { -3, 0, 0 }, { 0, 2, 0 },
                              { 0, -2, 0 }, { 0, 0, 1 },  { 0, 0, -1 } };
static const Vec3 centre_m = { 5e5, 4e6, 100 };

static PelPose
true_pose (int i)
{
  return (PelPose){ so3_exp ((Vec3){ 0.1 * i, 1.4, -0.3 }), vec3_add (centre_m, shape[i % 6]) };
}

static PelTruth *
truth_new (void)
{
  PelTruth *truth = pel_truth_new ();
  for (int i = 0; i < 12; i++)
    pel_truth_append (truth, i * STEP_NS, true_pose (i));
  return truth;
}

static PelState
state_at (int i, int segment, PelPose T)
{
  return (PelState){
    .time_ns = i * STEP_NS, .has_pose = true, .segment = segment, .T_world_from_body = T
  };
}

static double
ate_of_distorted (Mat3 distortion)
{
  g_autoptr (PelTruth) truth = truth_new ();
  PelScore score = { 0 };
  const PelPose T = { so3_exp ((Vec3){ 1, -2, 0.5 }), { 7, 8, 9 } };
  double rmse_m = NAN;
  for (int i = 0; i < 6; i++) {
    g_assert_cmpint (pel_score_ate (&score, &rmse_m), ==, i >= 3);
    const PelState state =
        state_at (i, 0, (PelPose){ T.R, pel_pose_apply (T, mat3_apply (distortion, shape[i])) });
    pel_score_add (&score, &state, truth);
  }
  g_assert_true (pel_score_ate (&score, &rmse_m));
  return rmse_m;
}

static void
test_ate (void)
{
  g_assert_cmpfloat (ate_of_distorted (mat3_identity ()), <, 1e-6);
  /* Scale is not fitted, and a mirror image is not a match. */
  g_assert_cmpfloat_with_epsilon (ate_of_distorted (mat3_diagonal (1.1, 1.1, 1.1)),
                                  0.1 * sqrt (28.0 / 6), 1e-6);
  g_assert_cmpfloat_with_epsilon (ate_of_distorted (mat3_diagonal (1, 1, -1)), sqrt (8.0 / 6),
                                  1e-6);
}

static void
test_segments (void)
{
  g_autoptr (PelTruth) truth = truth_new ();
  PelScore score = { 0 };
  for (int i = 0; i < 12; i++) {
    const int segment = i / 6;
    const PelPose T_world_from_truth = { so3_exp ((Vec3){ 0, 0, 1 + 2 * segment }),
                                         { i >= 6, 2, 3 } };
    PelState state = state_at (i, segment, pel_pose_mul (T_world_from_truth, true_pose (i)));
    state.has_pose = i != 6;
    const PelHistoryPoint point = pel_score_add (&score, &state, truth);
    g_assert_cmpint (point.has_truth, ==, state.has_pose);
    if (point.has_truth) {
      assert_vec3_near (point.T_world_from_true_body.t_m, state.T_world_from_body.t_m, 1e-6);
      assert_rotation_near (point.T_world_from_true_body.R, state.T_world_from_body.R, 1e-9);
    }
  }
  double rmse_m;
  g_assert_true (pel_score_ate (&score, &rmse_m));
  g_assert_cmpfloat (rmse_m, <, 1e-6);
  g_assert_cmpint (pel_score_segment_count (&score), ==, 2);
  g_assert_cmpint (pel_score_pose_count (&score), ==, 11);
}

static void
test_tilt_is_not_aligned (void)
{
  const PelPose tilted = { mat3_mul (so3_exp ((Vec3){ 0.1, 0, 0 }), true_pose (0).R), { 0, 0, 0 } };
  assert_rotation_near (pel_align_yaw_and_shift (tilted, true_pose (0)).R, mat3_identity (), 1e-12);
}

static void
test_nees (void)
{
  const Mat3 R = true_pose (3).R;
  PelHistoryPoint point = {
    .state = state_at (0, 0, (PelPose){ R, { 1, 1, 1 } }),
    .has_truth = true,
    .T_world_from_true_body = { mat3_mul (so3_exp ((Vec3){ 0, 0, 0.03 }), R), { 1, 1.4, 1 } },
  };
  PelNees nees;
  g_assert_false (pel_nees (&point, &nees));
  point.state.position_covariance_m2 = mat3_diagonal (1, 0.04, 1);
  point.state.attitude_covariance_rad2 = mat3_diagonal (1, 1, 1e-4);
  g_assert_true (pel_nees (&point, &nees));
  g_assert_cmpfloat_with_epsilon (nees.position, 4, 1e-9);
  g_assert_cmpfloat_with_epsilon (nees.attitude, 9, 1e-9);
}

static void
test_truth_interpolation (void)
{
  g_autoptr (PelTruth) truth = truth_new ();
  pel_truth_append (truth, 100 * STEP_NS, true_pose (0));
  PelPose T;
  g_assert_true (pel_truth_at (truth, STEP_NS / 4, &T));
  assert_vec3_near (T.t_m, vec3_add (centre_m, (Vec3){ 1.5, 0, 0 }), 1e-9);
  assert_rotation_near (T.R, so3_slerp (true_pose (0).R, true_pose (1).R, 0.25), 1e-9);
  g_assert_true (pel_truth_at (truth, 100 * STEP_NS, &T));
  g_assert_false (pel_truth_at (truth, -1, &T));
  g_assert_false (pel_truth_at (truth, 50 * STEP_NS, &T));
  g_assert_false (pel_truth_at (truth, 100 * STEP_NS + 1, &T));

  g_autoptr (PelTruth) slow = pel_truth_new ();
  for (int i = 0; i < 3; i++)
    pel_truth_append (slow, i * PEL_NS_PER_S, true_pose (i));
  g_assert_true (pel_truth_at (slow, STEP_NS, &T));
}

/* 10 s along x at 2 m/s, estimated 5 % too fast in a turned world, with a restart at `restart`. */
static PelSeries *
straight_run (int restart, bool has_truth, PelScore *score)
{
  g_autoptr (PelTruth) truth = pel_truth_new ();
  for (int i = 0; i <= 100; i++)
    pel_truth_append (truth, i * STEP_NS, (PelPose){ mat3_identity (), { 0.2 * i, 0, 0 } });
  g_autoptr (PelSeriesWriter) writer = pel_series_writer_new (sizeof (PelHistoryPoint), 1000);
  for (int i = 0; i <= 100; i++) {
    const PelPose T = { so3_exp ((Vec3){ 0, 0, i < restart ? 1 : -2 }), { 7, i < restart, 9 } };
    PelState state = state_at (i, i >= restart,
                               pel_pose_mul (T, (PelPose){ mat3_identity (), { 0.21 * i, 0, 0 } }));
    state.position_covariance_m2 = state.attitude_covariance_rad2 = mat3_identity ();
    state.corners_tracked = 50;
    state.corners_accepted = i < 50 ? 40 : 45;
    state.nis_dof = 10;
    state.nis = i < 50 ? 5 : 20;
    const PelHistoryPoint point = pel_score_add (score, &state, has_truth ? truth : NULL);
    pel_series_writer_append (writer, &point);
  }
  return pel_series_writer_view (writer);
}

static void
test_summary (void)
{
  PelScore score = { 0 };
  g_autoptr (PelSeries) history = straight_run (60, true, &score);
  const PelSummary whole = pel_summarise (history, PEL_ALL_TIME);
  double rmse_m;
  g_assert_true (pel_score_ate (&score, &rmse_m));
  g_assert_cmpint (whole.poses, ==, 101);
  g_assert_cmpfloat_with_epsilon (whole.ate_rmse_m, rmse_m, 1e-9);
  g_assert_cmpfloat_with_epsilon (whole.distance_m, 19.8, 1e-9);
  g_assert_cmpfloat_with_epsilon (whole.rpe_rmse_m, 0.1, 1e-3);
  g_assert_cmpfloat_with_epsilon (whole.drift_per_distance, 0.05, 1e-9);

  const PelSummary part = pel_summarise (history, (PelInterval){ 20 * STEP_NS, 40 * STEP_NS });
  g_assert_cmpint (part.frames, ==, 21);
  g_assert_cmpfloat_with_epsilon (part.duration_s, 2, 1e-9);
  g_assert_cmpfloat_with_epsilon (part.ate_rmse_m, 0.01 * sqrt ((21 * 21 - 1) / 12.0), 1e-9);
  g_assert_cmpfloat_with_epsilon (part.drift_per_distance, 0.05, 1e-9);
  g_assert_cmpfloat_with_epsilon (part.position_nees, 0.09 + pow (part.ate_rmse_m, 2), 1e-9);
  g_assert_cmpfloat_with_epsilon (part.nis_per_dof, 0.5, 1e-12);
  g_assert_cmpfloat_with_epsilon (part.acceptance, 0.8, 1e-12);
}

static void
test_summary_of_the_unknown (void)
{
  PelScore score = { 0 };
  g_autoptr (PelSeries) history = straight_run (200, false, &score);
  const PelSummary blind = pel_summarise (history, PEL_ALL_TIME);
  g_assert_cmpfloat_with_epsilon (blind.distance_m, 21, 1e-9);
  g_assert_true (isnan (blind.ate_rmse_m) && isnan (blind.rpe_rmse_m));
  g_assert_true (isnan (blind.drift_per_distance) && isnan (blind.position_nees));
  const PelSummary none = pel_summarise (history, (PelInterval){ -5, -1 });
  g_assert_cmpint (none.frames, ==, 0);
  g_assert_true (isnan (none.distance_m) && isnan (none.nis_per_dof) && isnan (none.acceptance));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/score/ate", test_ate);
  g_test_add_func ("/score/segments", test_segments);
  g_test_add_func ("/score/tilt-is-not-aligned", test_tilt_is_not_aligned);
  g_test_add_func ("/score/nees", test_nees);
  g_test_add_func ("/score/truth-interpolation", test_truth_interpolation);
  g_test_add_func ("/score/summary", test_summary);
  g_test_add_func ("/score/summary-of-the-unknown", test_summary_of_the_unknown);
  return g_test_run ();
}
