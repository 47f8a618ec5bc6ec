#include "devices/formats/results.h"
#include "tests/support/files.h"

static PelSnapshot *
snapshot_with_two_landmarks (void)
{
  g_autoptr (PelSeriesWriter) retired = pel_series_writer_new (sizeof (PelLandmark), 4);
  pel_series_writer_append (retired, &(PelLandmark){ 7, { 1, 2, 3 }, mat3_diagonal (1, 4, 4) });
  PelSnapshot *snapshot = pel_snapshot_new (0, 1);
  snapshot->landmarks[0] = (PelLandmark){ 9, { -0.5, 0, 0 }, mat3_diagonal (0.25, 0, 0) };
  snapshot->retired = pel_series_writer_view (retired);
  return snapshot;
}

static const char *
field (GStrv lines, int row, const char *heading)
{
  g_auto (GStrv) headings = g_strsplit (lines[0], ",", -1);
  g_auto (GStrv) fields = g_strsplit (lines[row], ",", -1);
  g_assert_cmpuint (g_strv_length (fields), ==, g_strv_length (headings));
  for (int i = 0; headings[i] != NULL; i++)
    if (g_str_equal (headings[i], heading))
      return g_intern_string (fields[i]);
  return NULL;
}

static void
test_contents (void)
{
  g_autoptr (PelResults) results = pel_results_open ("new/out", NULL);
  g_assert_true (pel_results_add (results, &(PelState){ .corners_tracked = 5 }, NULL));
  const PelState state = {
    .time_ns = TEST_EPOCH_NS,
    .health = PEL_HEALTH_TRACKING,
    .has_pose = true,
    .T_world_from_body = { so3_from_quat ((Quat){ 0.8, 0, 0, 0.6 }), { 1, 2, 3.5 } },
    .velocity_covariance_m2ps2 = mat3_diagonal (1, 4, 9),
    .position_covariance_m2 = { { { 4, 1, -0.5 }, { 1, 4, 2 }, { -0.5, 2, 4 } } },
    .accel_bias_mps2.z = 0.25,
    .nis_dof = 12,
    .has_turn_rate = true,
    .turn_body_radps = { 0, 0.5, 0 },
  };
  g_assert_true (pel_results_add (results, &state, NULL));
  g_autoptr (PelSnapshot) snapshot = snapshot_with_two_landmarks ();
  g_assert_true (pel_results_commit (results, snapshot, NULL));

  g_autofree char *trajectory = test_read ("new/out/trajectory.tum");
  g_assert_cmpstr (trajectory, ==, "1400000000.123456789 1 2 3.5 0 0 0.6 0.8\n");
  g_autofree char *map = test_read ("new/out/map.ply");
  test_assert_mentions (map,
                        "element vertex 2\n*end_header\n1 2 3 3 7 1 0 0 4 0 4\n-0.5 0 0 0.5 9 *");
  g_autofree char *states = test_read ("new/out/states.csv");
  g_auto (GStrv) lines = g_strsplit (states, "\n", -1);
  g_assert_cmpstr (field (lines, 1, "health"), ==, "starting");
  g_assert_cmpstr (field (lines, 1, "x_m"), ==, "");
  g_assert_cmpstr (field (lines, 1, "corners_tracked"), ==, "5");
  g_assert_cmpstr (field (lines, 2, "qw"), ==, "0.8");
  g_assert_cmpstr (field (lines, 2, "sigma_vy_mps"), ==, "2");
  g_assert_cmpstr (field (lines, 2, "accel_bias_z_mps2"), ==, "0.25");
  g_assert_cmpstr (field (lines, 2, "nis_dof"), ==, "12");
  g_assert_cmpstr (field (lines, 2, "cov_xz_m2"), ==, "-0.5");
  g_assert_cmpstr (field (lines, 1, "cov_vyz_m2ps2"), ==, "");
  g_assert_cmpstr (field (lines, 1, "rate_y_radps"), ==, "");
  g_assert_cmpstr (field (lines, 2, "rate_y_radps"), ==, "0.5");
}

static void
test_abandoned (void)
{
  test_write ("out/states.csv", "old");
  PelResults *results = pel_results_open ("out", NULL);
  g_assert_true (pel_results_add (results, &(PelState){ 0 }, NULL));
  pel_results_free (results);

  g_autofree char *text = test_read ("out/states.csv");
  g_assert_cmpstr (text, ==, "old");
  g_autoptr (GDir) folder = g_dir_open ("out", 0, NULL);
  g_assert_cmpstr (g_dir_read_name (folder), ==, "states.csv");
  g_assert_null (g_dir_read_name (folder));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_with_files ("/results/contents", test_contents);
  test_add_with_files ("/results/abandoned", test_abandoned);
  return g_test_run ();
}
