/* Maps, targets, and the rig file's section that names them. */
#include "devices/formats/map-file.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

#include <string.h>

static PelPriors priors;

static const char ply[] =
    "ply\nformat ascii 1.0\nelement vertex 2\nproperty float z\nproperty float y\n"
    "property float x\nproperty float sigma\nelement face 0\n"
    "property list uchar int vertex_indices\nend_header\n3 2 1 0\n6 5 4 3\n";
static const char targets[] = "targets:\n  - chessboard:3x2:25mm\n  - target: rectangle:28x22in\n"
                              "    position_m: [1, 0, 2]\n    roll_pitch_yaw_deg: [90, 0, 0]\n";

static void
test_maps (void)
{
  static const char *const texts[] = { "1,2,3\n4,5,6\n", "# id,x,y,z\n7,1,2,3\n8,4,5,6\n",
                                       "name;z [cm];y [m];x [mm]\nA;300;2,0;1000\nB;600;5,0;4000\n",
                                       "x,y,z,sigma\n1,2,3,0\n4,5,6,1.7320508\n", ply };
  for (size_t i = 0; i < G_N_ELEMENTS (texts); i++) {
    test_write ("map", texts[i]);
    g_assert_true (pel_map_load ("map", &priors, NULL));
    g_assert_cmpint (priors.point_count, ==, 2);
    assert_vec3_near (priors.points[1].position_world_m, ((Vec3){ 4, 5, 6 }), 1e-12);
    g_assert_cmpfloat_with_epsilon (priors.points[1].covariance_m2.m[1][1], i >= 3 ? 3 : 0, 1e-6);
  }
  static const char binary[] =
      "ply\nformat binary_big_endian 1.0\nelement vertex 1\nproperty float x\n"
      "property short y\nproperty uchar z\nend_header\n\x3f\xc0\0\0\xff\xfe\x90";
  g_assert_true (g_file_set_contents ("map", binary, sizeof binary - 1, NULL));
  g_assert_true (pel_map_load ("map", &priors, NULL));
  assert_vec3_near (priors.points[0].position_world_m, ((Vec3){ 1.5, -2, 144 }), 0);
}

static void
test_refusals (void)
{
  static const char *const cases[][2] = {
    { "7,1,2,3\n", "line 1*header" },
    { "x,y,z\n1,2,3\n1,two,3\n", "line 3*two" },
    { "x,y,z,sigma\n1,2,3,-1\n", "negative" },
    { "x [yd],y,z\n1,2,3\n", "no unit" },
    { "ply\nelement vertex 1\nproperty float x\nend_header\n1\n", "no property “y”" },
  };
  g_autoptr (GError) error = NULL;
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    test_write ("map", cases[i][0]);
    g_assert_false (pel_map_load ("map", &priors, &error));
    test_assert_error (&error, cases[i][1]);
  }
  g_assert_false (pel_target_load ("chessboard:9x6", &priors, &error));
  test_assert_error (&error, "is no target");
  g_assert_false (pel_target_load ("aprilgrid:20x20:0.1:0.3", &priors, &error));
  test_assert_error (&error, "more than 1024");
}

static void
test_targets (void)
{
  g_assert_true (pel_target_load ("aprilgrid:6x6:0.088:0.3", &priors, NULL));
  g_assert_cmpint (priors.point_count, ==, 144);
  assert_vec3_near (priors.points[0].position_world_m, ((Vec3){ -0.33, -0.33, 0 }), 1e-12);
  test_write ("t.yaml", targets);
  g_assert_true (pel_target_load ("t.yaml", &priors, NULL));
  g_assert_cmpint (priors.point_count, ==, 6 + 10 + 4);
  assert_vec3_near (priors.points[18].position_world_m, ((Vec3){ 1.3556, 0, 2.2794 }), 1e-12);
  assert_vec3_near (priors.points[18].facing_world, ((Vec3){ 0, -1, 0 }), 1e-12);
}

static void
test_rig (void)
{
  test_write ("t.yaml", targets);
  test_write ("rig.yaml", "known:\n  target: t.yaml\n  truth_as_pose_s: all\n"
                          "  start: {position_m: [0, 0, 1], roll_pitch_yaw_deg: [0, 90, 0]}\n");
  g_autoptr (PelRig) rig = pel_rig_load ("rig.yaml", NULL);
  g_assert_true (pel_rig_save (rig, "saved.yaml", NULL));
  g_autofree char *saved = test_read ("saved.yaml");
  test_assert_mentions (saved, "target: \"t.yaml\"*start:*truth_as_pose_s: all");

  /* A recording holds the points themselves, and may not name a file. */
  g_autoptr (GString) text = pel_rig_to_text (rig);
  g_autoptr (PelRig) copy = pel_rig_from_text (text->str, "copy", NULL);
  const PelPriors *a = &rig->settings.priors, *b = &copy->settings.priors;
  g_assert_cmpint (b->point_count, ==, 20);
  assert_vec3_near (a->points[19].position_world_m, b->points[19].position_world_m, 0);
  assert_vec3_near (a->points[19].facing_world, b->points[19].facing_world, 0);
  assert_rotation_near (a->T_world_from_start.R, b->T_world_from_start.R, 1e-15);
  g_autoptr (GError) error = NULL;
  g_assert_null (pel_rig_from_text (saved, "copy", &error));
  test_assert_error (&error, "cannot name a file");
}

static void
test_mutations (void)
{
  PelRandom random = { 1 };
  for (int i = 0; i < 400; i++) {
    const char *text = i % 2 == 0 ? ply : targets;
    g_autoptr (GError) error = NULL;
    test_write_mutated ("file", text, strlen (text), &random);
    const bool ok = (i % 2 == 0 ? pel_map_load : pel_target_load) ("file", &priors, &error);
    g_assert_true (ok ? priors.point_count > 0 : g_utf8_validate (error->message, -1, NULL));
    for (int k = 0; ok && k < priors.point_count; k++)
      g_assert_true (vec3_is_finite (priors.points[k].position_world_m));
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_with_files ("/map-file/maps", test_maps);
  test_add_with_files ("/map-file/refusals", test_refusals);
  test_add_with_files ("/map-file/targets", test_targets);
  test_add_with_files ("/map-file/rig", test_rig);
  test_add_with_files ("/map-file/mutations", test_mutations);
  return g_test_run ();
}
