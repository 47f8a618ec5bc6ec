/* Small fixed-size vectors and matrices, passed by value. */
#pragma once

#include <math.h>
#include <stdbool.h>

typedef struct {
  double x, y, z;
} Vec3;

/* Row-major: m[row][column]. */
typedef struct {
  double m[3][3];
} Mat3;

static inline Vec3
vec3_add (Vec3 a, Vec3 b)
{
  return (Vec3){ a.x + b.x, a.y + b.y, a.z + b.z };
}

static inline Vec3
vec3_sub (Vec3 a, Vec3 b)
{
  return (Vec3){ a.x - b.x, a.y - b.y, a.z - b.z };
}

static inline Vec3
vec3_scale (Vec3 a, double s)
{
  return (Vec3){ a.x * s, a.y * s, a.z * s };
}

/* a + s b */
static inline Vec3
vec3_add_scaled (Vec3 a, Vec3 b, double s)
{
  return (Vec3){ a.x + s * b.x, a.y + s * b.y, a.z + s * b.z };
}

static inline Vec3
vec3_lerp (Vec3 a, Vec3 b, double t)
{
  return vec3_add_scaled (a, vec3_sub (b, a), t);
}

static inline double
vec3_dot (Vec3 a, Vec3 b)
{
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline Vec3
vec3_cross (Vec3 a, Vec3 b)
{
  return (Vec3){ a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x };
}

static inline double
vec3_norm (Vec3 a)
{
  return sqrt (vec3_dot (a, a));
}

static inline double
vec3_distance (Vec3 a, Vec3 b)
{
  return vec3_norm (vec3_sub (a, b));
}

/* The zero vector stays zero. */
static inline Vec3
vec3_unit (Vec3 a)
{
  const double norm = vec3_norm (a);
  return norm > 0 ? vec3_scale (a, 1 / norm) : a;
}

static inline bool
vec3_is_finite (Vec3 a)
{
  return isfinite (a.x) && isfinite (a.y) && isfinite (a.z);
}

static inline double
vec3_get (Vec3 a, int axis)
{
  return axis == 0 ? a.x : axis == 1 ? a.y : a.z;
}

static inline Vec3
vec3_load (const double v[3])
{
  return (Vec3){ v[0], v[1], v[2] };
}

static inline void
vec3_store (double v[3], Vec3 a)
{
  v[0] = a.x;
  v[1] = a.y;
  v[2] = a.z;
}

static inline Mat3
mat3_diagonal (double x, double y, double z)
{
  return (Mat3){ { { x, 0, 0 }, { 0, y, 0 }, { 0, 0, z } } };
}

static inline Mat3
mat3_identity (void)
{
  return mat3_diagonal (1, 1, 1);
}

/* The matrix for which mat3_apply (skew (a), b) is a × b. */
static inline Mat3
mat3_skew (Vec3 a)
{
  return (Mat3){ { { 0, -a.z, a.y }, { a.z, 0, -a.x }, { -a.y, a.x, 0 } } };
}

/* a bᵀ */
static inline Mat3
mat3_outer (Vec3 a, Vec3 b)
{
  return (Mat3){ { { a.x * b.x, a.x * b.y, a.x * b.z },
                   { a.y * b.x, a.y * b.y, a.y * b.z },
                   { a.z * b.x, a.z * b.y, a.z * b.z } } };
}

static inline Mat3
mat3_from_columns (Vec3 a, Vec3 b, Vec3 c)
{
  return (Mat3){ { { a.x, b.x, c.x }, { a.y, b.y, c.y }, { a.z, b.z, c.z } } };
}

static inline Vec3
mat3_row (Mat3 a, int row)
{
  return vec3_load (a.m[row]);
}

static inline Vec3
mat3_column (Mat3 a, int column)
{
  return (Vec3){ a.m[0][column], a.m[1][column], a.m[2][column] };
}

static inline Mat3
mat3_transpose (Mat3 a)
{
  return mat3_from_columns (mat3_row (a, 0), mat3_row (a, 1), mat3_row (a, 2));
}

static inline Vec3
mat3_apply (Mat3 a, Vec3 v)
{
  return (Vec3){ vec3_dot (mat3_row (a, 0), v), vec3_dot (mat3_row (a, 1), v),
                 vec3_dot (mat3_row (a, 2), v) };
}

/* aᵀ v */
static inline Vec3
mat3_transpose_apply (Mat3 a, Vec3 v)
{
  return mat3_apply (mat3_transpose (a), v);
}

static inline Mat3
mat3_mul (Mat3 a, Mat3 b)
{
  Mat3 c;
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++)
      c.m[i][j] = a.m[i][0] * b.m[0][j] + a.m[i][1] * b.m[1][j] + a.m[i][2] * b.m[2][j];
  return c;
}

/* a + s b */
static inline Mat3
mat3_add_scaled (Mat3 a, Mat3 b, double s)
{
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++)
      a.m[i][j] += s * b.m[i][j];
  return a;
}

static inline Mat3
mat3_scale (Mat3 a, double s)
{
  return mat3_add_scaled (mat3_diagonal (0, 0, 0), a, s);
}

/* a p aᵀ: a covariance carried through a linear map. */
static inline Mat3
mat3_sandwich (Mat3 a, Mat3 p)
{
  return mat3_mul (mat3_mul (a, p), mat3_transpose (a));
}

static inline double
mat3_trace (Mat3 a)
{
  return a.m[0][0] + a.m[1][1] + a.m[2][2];
}

static inline double
mat3_determinant (Mat3 a)
{
  return vec3_dot (mat3_row (a, 0), vec3_cross (mat3_row (a, 1), mat3_row (a, 2)));
}

/* Returns false, writing nothing, for a singular or non-finite matrix. */
static inline bool
mat3_invert (Mat3 a, Mat3 *inverse)
{
  const double scale = 1 / mat3_determinant (a);
  if (!isfinite (scale) || scale == 0)
    return false;
  const Vec3 r0 = mat3_row (a, 0), r1 = mat3_row (a, 1), r2 = mat3_row (a, 2);
  *inverse = mat3_scale (
      mat3_from_columns (vec3_cross (r1, r2), vec3_cross (r2, r0), vec3_cross (r0, r1)), scale);
  return true;
}

/* The standard deviations along the axes of a covariance. */
static inline Vec3
mat3_sigmas (Mat3 covariance)
{
  return (Vec3){ sqrt (covariance.m[0][0]), sqrt (covariance.m[1][1]), sqrt (covariance.m[2][2]) };
}
