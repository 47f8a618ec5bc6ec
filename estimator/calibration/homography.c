#include "estimator/calibration/homography.h"

#include "estimator/math/dense.h"

bool
pel_homography_fit (const Vec3 *points, const Vec3 *directions, int count, Mat3 *H)
{
  /* Centring and scaling the points keeps the linear fit well conditioned. */
  Vec3 centre = { 0 };
  double size = 0;
  for (int i = 0; i < count; i++)
    centre = vec3_add_scaled (centre, points[i], 1.0 / count);
  for (int i = 0; i < count; i++)
    size += hypot (points[i].x - centre.x, points[i].y - centre.y) / count;
  if (count < 4 || !(size > 0))
    return false;
  const Mat3 N = {
    { { 1 / size, 0, -centre.x / size }, { 0, 1 / size, -centre.y / size }, { 0, 0, 1 } }
  };

  double form[9][9] = { { 0 } }, values[9];
  for (int i = 0; i < count; i++) {
    const Vec3 p = mat3_apply (N, (Vec3){ points[i].x, points[i].y, 1 }),
               d = vec3_unit (directions[i]);
    const Mat3 across = mat3_add_scaled (mat3_identity (), mat3_outer (d, d), -1),
               moments = mat3_outer (p, p);
    for (int a = 0; a < 9; a++)
      for (int b = 0; b <= a; b++)
        form[a][b] += across.m[a / 3][b / 3] * moments.m[a % 3][b % 3];
  }
  if (!pel_dense_eigen (&form[0][0], values, 9) || !(values[1] > 1e-12 * values[8]))
    return false;
  for (int a = 0; a < 9; a++)
    H->m[a / 3][a % 3] = form[0][a];
  *H = mat3_mul (*H, N);
  if (vec3_dot (mat3_apply (*H, (Vec3){ points[0].x, points[0].y, 1 }), directions[0]) < 0)
    *H = mat3_scale (*H, -1);
  return true;
}
