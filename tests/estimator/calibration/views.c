#include "tests/estimator/calibration/views.h"

#define SAMPLES 4
#define NOISE_LEVELS 4.0

Studio
studio_new (const char *target, PelCamera camera)
{
  static const double offsets_px[SAMPLES][2] = {
    { -0.375, -0.125 }, { 0.125, -0.375 }, { 0.375, 0.125 }, { -0.125, 0.375 }
  };
  Studio studio = { .camera = camera, .random = { 7 } };
  g_assert_true (pel_target_parse (target, &studio.target, NULL));
  Vec3 *ray = studio.rays = g_new (Vec3, (size_t) SAMPLES * camera.width_px * camera.height_px);
  for (int y = 0; y < camera.height_px; y++)
    for (int x = 0; x < camera.width_px; x++)
      for (int i = 0; i < SAMPLES; i++)
        pel_camera_unproject (&camera, x + offsets_px[i][0], y + offsets_px[i][1], ray++);
  return studio;
}

void
studio_clear (Studio *studio)
{
  g_free (studio->rays);
}

/* x and y are from the target's first corner. */
static bool
is_black (const PelTarget *t, double x_m, double y_m)
{
  if (t->kind == PEL_TARGET_RECTANGLE)
    return x_m > 0 && y_m > 0 && x_m < t->width_m && y_m < t->height_m;
  const double pitch_m = t->width_m * (1 + t->gap);
  const int column = (int) floor (x_m / pitch_m), row = (int) floor (y_m / pitch_m);
  if (column < -1 || row < -1 || column >= t->columns || row >= t->rows)
    return false;
  if (t->kind == PEL_TARGET_CHESSBOARD)
    return (column + row) % 2 == 0;
  const double u = (x_m - column * pitch_m) / t->width_m, v = (y_m - row * pitch_m) / t->width_m;
  if (u >= 1 || v >= 1)
    return u >= 1 && v >= 1;
  return column >= 0 && row >= 0
         && !pel_tag_cell_is_white (row * t->columns + column, (int) (u * PEL_TAG_CELLS),
                                    (int) (v * PEL_TAG_CELLS));
}

PelImage *
studio_shoot (Studio *studio, PelPose T_cam_from_target)
{
  const PelPose T = pel_pose_inverse (T_cam_from_target);
  const Vec3 eye_m = vec3_sub (T.t_m, pel_target_corner (&studio->target, 0)), *ray = studio->rays;
  PelImage *image = pel_image_new (studio->camera.width_px, studio->camera.height_px);
  for (int y = 0; y < image->height_px; y++)
    for (int x = 0; x < image->width_px; x++) {
      double level = 210 + pel_random_uniform (&studio->random, -NOISE_LEVELS, NOISE_LEVELS);
      for (int i = 0; i < SAMPLES; i++) {
        const Vec3 d = mat3_apply (T.R, *ray++);
        const double range_m = -eye_m.z / d.z;
        if (range_m > 0 && range_m < 100
            && is_black (&studio->target, eye_m.x + range_m * d.x, eye_m.y + range_m * d.y))
          level -= 180.0 / SAMPLES;
      }
      image->pixels[y * image->stride + x] = (uint8_t) lround (level);
    }
  return image;
}

static bool
shows_whole (const Studio *studio, PelPose T)
{
  const PelCamera *camera = &studio->camera;
  for (int i = 0; i < pel_target_corner_count (&studio->target); i++) {
    double uv_px[2];
    if (!pel_camera_project (camera, pel_pose_apply (T, pel_target_corner (&studio->target, i)),
                             uv_px, NULL, NULL)
        || MIN (uv_px[0], uv_px[1]) < 12 || uv_px[0] > camera->width_px - 12
        || uv_px[1] > camera->height_px - 12)
      return false;
  }
  return true;
}

PelPose
studio_pose (Studio *studio, double tilt_rad)
{
  const double radius_m = vec3_norm (pel_target_corner (&studio->target, 0));
  const double fitting_m = 2 * radius_m * studio->camera.fy_px / studio->camera.height_px;
  for (;;) {
    double u[6];
    for (int i = 0; i < 6; i++)
      u[i] = pel_random_uniform (&studio->random, -1, 1);
    const Vec3 axis = { cos (M_PI * u[0]), sin (M_PI * u[0]), 0 };
    const Mat3 R_facing =
        mat3_mul (so3_exp ((Vec3){ 0, 0, M_PI * u[1] }), mat3_diagonal (1, -1, -1));
    const PelPose T = { mat3_mul (so3_exp (vec3_scale (axis, tilt_rad * (1 + 0.3 * u[2]))),
                                  R_facing),
                        { radius_m * u[3], radius_m * u[4], fitting_m * (1.1 + 0.25 * u[5]) } };
    if (shows_whole (studio, T))
      return T;
  }
}

GPtrArray *
studio_views (Studio *studio, int count, double tilt_rad)
{
  GPtrArray *views = g_ptr_array_new_with_free_func ((GDestroyNotify) pel_target_view_free);
  for (int i = 0; i < count; i++) {
    g_autoptr (PelImage) image = studio_shoot (studio, studio_pose (studio, tilt_rad));
    g_autoptr (PelTargetView) view = pel_target_detect (&studio->target, image);
    if (view->sightings->len > 0)
      g_ptr_array_add (views, g_steal_pointer (&view));
  }
  return views;
}
