/* What tests share. */
#pragma once

#include "estimator/math/rotation.h"

#include <glib.h>

#define assert_vec3_near(a, b, tolerance) g_assert_cmpfloat (vec3_distance (a, b), <=, tolerance)
#define assert_rotation_near(a, b, tolerance_rad)                                                  \
  g_assert_cmpfloat (vec3_norm (so3_log (mat3_mul (mat3_transpose (a), b))), <=, tolerance_rad)

/* The path of `relative` in the folder of real data, PELORUS_TEST_DATA. Where it is absent, marks
 * the test as skipped and returns NULL. */
char *test_data_path (const char *relative);
