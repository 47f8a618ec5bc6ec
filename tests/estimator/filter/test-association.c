/* Bare detections against predicted points, and the sightings that predict them. */
#include "estimator/filter/association.h"
#include "estimator/filter/kalman-inertial.h"
#include "estimator/filter/sighting.h"
#include "estimator/methods/known-points/navigator.h"
#include "tests/support/support.h"

#define STEP 1e-6

static void
test_pairs (void)
{
  static const PelFeatures features = {
    .count = 4,
    .items = { { 1, 11, 10 }, { 2, 100, 100 }, { 3, 16, 10 }, { 4, 50, 50, .rejected = true } }
  };
  const PelExpected expected[] = {
    { true, { 11, 10 }, { { 100, 0 }, { 0, 100 } } }, /* nearer to the first, but vague */
    { true, { 10, 10 }, { { 1, 0 }, { 0, 1 } } },
    { true, { 50, 50 }, { { 1, 0 }, { 0, 1 } } },
    { false, { 100, 100 }, { { 1, 0 }, { 0, 1 } } },
  };
  PelMatch matches[4];
  double nearest_z[4];
  g_assert_cmpint (pel_associate (expected, 4, &features, NULL, 9, matches, nearest_z), ==, 2);
  g_assert_cmpint (matches[0].feature, ==, 2);
  g_assert_cmpint (matches[1].feature, ==, 0);
  g_assert_cmpint (matches[2].feature, ==, -1);
  g_assert_cmpint (matches[3].feature, ==, -1);
  g_assert_cmpfloat_with_epsilon (matches[1].z, 1, 1e-12);
  g_assert_cmpfloat_with_epsilon (matches[1].margin, log (1e4) - 1, 1e-9);
  g_assert_cmpfloat (nearest_z[1], >, 100);
  pel_associate (expected, 4, &features, (const bool[]){ true, false, false, false }, 9, matches,
                 NULL);
  g_assert_cmpint (matches[1].feature, ==, -1);
}

/* Errors: attitude, position, point, fx, fy. */
static PelSighting
sight (bool anchored, const double *errors)
{
  PelCalibration calibration = { .camera = pel_camera_from_fov (640, 480, 1.2, 1),
                                 .T_body_from_cam = { so3_exp ((Vec3){ 0.1, -0.2, 0.3 }),
                                                      { 0.2, -0.1, 0.3 } } };
  calibration.camera.fx_px += errors[9];
  calibration.camera.fy_px += errors[10];
  PelPose T = { so3_exp ((Vec3){ -0.2, 0.1, 0.5 }), { 0.3, 0.2, -0.4 } };
  pel_pose_add_errors (&T, errors);
  const PelPose T_anchor = { so3_exp ((Vec3){ 0, 0.1, 0 }), { 0.5, 0, 0 } };
  PelAnchoredPoint point = pel_point_new (vec3_unit ((Vec3){ 0.1, 0.2, 1 }), 0.3);
  pel_point_correct (&point, vec3_load (errors + 6));
  PelSighting seen;
  g_assert_true (
      anchored ? pel_sight_anchored (&calibration, &T, &point, &T_anchor, &seen)
               : pel_sight_point (&calibration, &T,
                                  vec3_add ((Vec3){ 0.4, 0.6, 3 }, vec3_load (errors + 6)), &seen));
  return seen;
}

static void
test_sighting_jacobians (void)
{
  for (int anchored = 0; anchored < 2; anchored++)
    for (int i = 0; i < 11; i++) {
      double errors[11] = { 0 };
      const PelSighting seen = sight (anchored, errors);
      const Mat3 blocks[] = { seen.d_attitude, seen.d_position, seen.d_point, seen.d_focal };
      errors[i] = STEP;
      const PelSighting moved = sight (anchored, errors);
      for (int k = 0; k < 2; k++)
        g_assert_cmpfloat_with_epsilon ((moved.uv_px[k] - seen.uv_px[k]) / STEP,
                                        blocks[i / 3].m[k][i % 3], 2e-3);
    }
}

static void
test_heading_jacobian (void)
{
  const Vec3 field = { 1, 2, -4 };
  Vec3 gradient, unused;
  const double heading_rad = navigator_field_heading (field, &gradient);
  for (int i = 0; i < 3; i++) {
    const Mat3 R = so3_exp (vec3_scale (mat3_column (mat3_identity (), i), STEP));
    g_assert_cmpfloat_with_epsilon (
        (navigator_field_heading (mat3_apply (R, field), &unused) - heading_rad) / STEP,
        vec3_get (gradient, i), 1e-4);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/association/pairs", test_pairs);
  g_test_add_func ("/sighting/jacobians", test_sighting_jacobians);
  g_test_add_func ("/sighting/heading-jacobian", test_heading_jacobian);
  return g_test_run ();
}
