#include "tests/support/support.h"
#include "tests/widgets/flight.h"
#include "widgets/axes.h"
#include "widgets/common/ellipse.h"
#include "widgets/common/ticks.h"

static void
test_tick_steps (void)
{
  static const double cases[][2] = { { 1, 1 },     { 1.01, 2 }, { 0.2, 0.2 },
                                     { 0.3, 0.5 }, { 51, 100 }, { 1e-3, 1e-3 } };
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++)
    g_assert_cmpfloat_with_epsilon (pel_tick_step (cases[i][0]), cases[i][1], 1e-12);
  g_assert_cmpfloat (pel_tick_step_s (7), ==, 10);
  g_assert_cmpfloat (pel_tick_step_s (40), ==, 60);
  g_assert_cmpfloat (pel_tick_step_s (4000), ==, 7200);
  g_assert_cmpint (pel_tick_decimals (0.1), ==, 1);
  g_assert_cmpint (pel_tick_decimals (0.05), ==, 2);
  g_assert_cmpint (pel_tick_decimals (200), ==, 0);
}

static void
test_labels (void)
{
  char text[PEL_NUMBER_SIZE];
  g_assert_cmpstr (pel_format_number (text, -1.26, 1), ==, "−1.3");
  g_assert_cmpstr (pel_format_number (text, -0.001, 2), ==, "0.00");
  g_assert_cmpstr (pel_format_number (text, 1e300, 3), ==, "1.0e+300");
  g_assert_cmpstr (pel_format_number (text, NAN, 2), ==, "–");
  g_assert_cmpstr (pel_format_clock (text, 65), ==, "1:05");
  g_assert_cmpstr (pel_format_clock (text, 3665), ==, "1:01:05");
  g_assert_cmpstr (pel_format_length (text, 1e-4), ==, "0.1 mm");
  g_assert_cmpstr (pel_format_length (text, 0.1), ==, "10 cm");
  g_assert_cmpstr (pel_format_length (text, 1000), ==, "1 km");
}

static Vec3
rim_point (const PelEllipse *e, double t)
{
  const Vec3 local = { e->major * cos (t), e->minor * sin (t), 0 };
  return vec3_add ((Vec3){ e->x, e->y, 1 },
                   mat3_apply (so3_exp ((Vec3){ 0, 0, e->angle_rad }), local));
}

static void
test_gate_lies_at_chi2 (void)
{
  const double S[3] = { 4, -2.5, 3 }, determinant = S[0] * S[2] - S[1] * S[1];
  PelEllipse gate;
  g_assert_true (pel_ellipse_from_covariance (10, 20, S, 5.99, &gate));
  for (int i = 0; i < 12; i++) {
    const Vec3 d = vec3_sub (rim_point (&gate, i), (Vec3){ 10, 20, 1 });
    g_assert_cmpfloat_with_epsilon (
        (S[2] * d.x * d.x - 2 * S[1] * d.x * d.y + S[0] * d.y * d.y) / determinant, 5.99, 1e-9);
  }
  g_assert_false (pel_ellipse_from_covariance (0, 0, (double[]){ 0, 0, 0 }, 6, &gate));
  g_assert_false (pel_ellipse_from_covariance (0, 0, (double[]){ -1, 0, -1 }, 6, &gate));
  g_assert_false (pel_ellipse_from_covariance (NAN, 0, S, 6, &gate));
}

/* Every ray through the outline must come exactly as close as 3σ. */
static void
test_outline_touches_ellipsoid (void)
{
  for (int k = 0; k < 50; k++) {
    const Mat3 covariance =
        mat3_sandwich (so3_exp ((Vec3){ k, 0.7 * k, 1 }), mat3_diagonal (1, 0.04, 1e-4));
    const Vec3 centre = { 3 * sin (k), 2 * cos (3 * k), 3.5 + k };
    Mat3 information = mat3_identity ();
    PelEllipse outline;
    g_assert_true (mat3_invert (covariance, &information));
    g_assert_true (pel_ellipse_from_ellipsoid (centre, covariance, 3, &outline));
    for (int i = 0; i < 7; i++) {
      const Vec3 ray = rim_point (&outline, i), weighted = mat3_apply (information, ray);
      const Vec3 miss =
          vec3_add_scaled (centre, ray, -vec3_dot (weighted, centre) / vec3_dot (weighted, ray));
      g_assert_cmpfloat_with_epsilon (vec3_dot (miss, mat3_apply (information, miss)), 9, 1e-6);
    }
  }
}

static void
test_no_outline_about_the_eye (void)
{
  PelEllipse outline;
  g_assert_false (pel_ellipse_from_ellipsoid ((Vec3){ 0, 0, 2 }, mat3_identity (), 3, &outline));
  g_assert_false (pel_ellipse_from_ellipsoid ((Vec3){ 0, 0, -9 }, mat3_identity (), 3, &outline));
}

/* However the IMU is mounted, the angles are those of the camera's housing. */
static void
test_attitude_ignores_mounting (void)
{
  g_autoptr (Flight) flight = flight_new (100);
  g_autoptr (PelSnapshot) snapshot = flight_snapshot (flight);
  const Mat3 R_imu_from_housing = so3_exp ((Vec3){ 0.3, M_PI_2, -1 });
  PelPose *T_body_from_cam = &snapshot->calibration.T_body_from_cam;
  T_body_from_cam->R = mat3_mul (R_imu_from_housing, T_body_from_cam->R);
  const PelVehicleFrame frame = pel_vehicle_frame (snapshot);

  const Vec3 angles_rad = { 0.1, 0.2, 2.5 };
  const Mat3 R = mat3_mul (so3_from_euler (angles_rad), mat3_transpose (R_imu_from_housing));
  assert_vec3_near (pel_axes_attitude_rad (PEL_AXES_Z_UP, &frame, R), angles_rad, 1e-12);
  const Mat3 flip = mat3_diagonal (1, -1, -1);
  assert_rotation_near (so3_from_euler (pel_axes_attitude_rad (PEL_AXES_NED, &frame, R)),
                        mat3_sandwich (flip, so3_from_euler (angles_rad)), 1e-9);
  const Vec3 v = { 1, 2, 3 };
  assert_vec3_near (pel_axes_vector (PEL_AXES_NED, v), mat3_apply (flip, v), 0);
}

static void
test_downward_camera_is_level (void)
{
  g_autoptr (Flight) flight = flight_new (100);
  flight_advance (flight, 1, PEL_HEALTH_TRACKING);
  g_autoptr (PelSnapshot) snapshot = flight_snapshot (flight);
  g_assert_false (pel_vehicle_frame (snapshot).camera_is_vertical);
  snapshot->calibration.T_body_from_cam.R =
      mat3_from_columns ((Vec3){ 0, -1, 0 }, (Vec3){ -1, 0, 0 }, (Vec3){ 0, 0, -1 });
  const PelVehicleFrame frame = pel_vehicle_frame (snapshot);
  g_assert_true (frame.camera_is_vertical);
  assert_rotation_near (frame.R_body_from_vehicle, mat3_identity (), 1e-12);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/widgets/common/tick-steps", test_tick_steps);
  g_test_add_func ("/widgets/common/labels", test_labels);
  g_test_add_func ("/widgets/common/gate-lies-at-chi2", test_gate_lies_at_chi2);
  g_test_add_func ("/widgets/common/outline-touches-ellipsoid", test_outline_touches_ellipsoid);
  g_test_add_func ("/widgets/common/no-outline-about-the-eye", test_no_outline_about_the_eye);
  g_test_add_func ("/widgets/common/attitude-ignores-mounting", test_attitude_ignores_mounting);
  g_test_add_func ("/widgets/common/downward-camera-is-level", test_downward_camera_is_level);
  return g_test_run ();
}
