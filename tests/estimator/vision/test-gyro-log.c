#include "estimator/vision/gyro-log.h"
#include "tests/support/support.h"

#define MS (PEL_NS_PER_S / 1000)

/* A turn about x, then one about y: the order matters. The ring wraps several times. */
static void
test_rotation (void)
{
  g_autofree PelGyroLog *log = g_new0 (PelGyroLog, 1);
  for (int64_t t = 0; t <= 7400; t++)
    pel_gyro_log_add (log, t * MS, t < 7200 ? (Vec3){ 5, 0, 0 } : (Vec3){ 0, 5, 0 });
  pel_gyro_log_add (log, 7401 * MS, (Vec3){ NAN, 0, 0 });
  pel_gyro_log_add (log, 7300 * MS, (Vec3){ 0, 0, 99 });
  Mat3 R;
  g_assert_true (pel_gyro_log_rotation (log, 7100 * MS, 7410 * MS, &R));
  assert_rotation_near (R, mat3_mul (so3_exp ((Vec3){ 0.5, 0, 0 }), so3_exp ((Vec3){ 0, 1.05, 0 })),
                        0.005);
  g_assert_false (pel_gyro_log_rotation (log, 1000 * MS, 1050 * MS, &R));
}

static void
test_gaps (void)
{
  g_autofree PelGyroLog *log = g_new0 (PelGyroLog, 1);
  Mat3 R;
  g_assert_false (pel_gyro_log_rotation (log, 0, 50 * MS, &R));
  for (int64_t t = 0; t <= 1000; t += 5)
    if (t < 300 || t > 600)
      pel_gyro_log_add (log, t * MS, (Vec3){ 0, 0, 1 });
  g_assert_true (pel_gyro_log_rotation (log, -2 * MS, 48 * MS, &R));
  assert_rotation_near (R, so3_exp ((Vec3){ 0, 0, 0.05 }), 1e-9);
  g_assert_false (pel_gyro_log_rotation (log, 280 * MS, 620 * MS, &R));
  g_assert_false (pel_gyro_log_rotation (log, 1000 * MS, 1100 * MS, &R));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/gyro-log/rotation", test_rotation);
  g_test_add_func ("/gyro-log/gaps", test_gaps);
  return g_test_run ();
}
