#include "devices/simulator/sketch.h"

#include "estimator/chroma.h"

#define PAPER_GREY 230
#define INK_GREY 25
#define GROUND_GREY 70
#define SKY_GREY 165
#define HORIZON_SINE 0.04 /* half the width of the haze */
#define EDGE_PX 1.5       /* the width of an edge's blur */
#define DOT_SIGMA_PX 1.7
#define DOT_REACH_PX 6
#define OUTLINE_POINTS 32
#define NOISE_OFFSETS 16384

typedef struct {
  float x, y, z;
} Ray;

typedef struct {
  int left, top, right, bottom; /* inclusive */
} Region;

struct PelSketcher {
  PelCamera camera;
  const PelWorld *world;
  Ray *rays;
  float *noise;  /* NOISE_OFFSETS more than a row */
  GArray *balls; /* this frame's, in the camera's frame */
};

PelSketcher *
pel_sketcher_new (const PelCamera *camera, const PelWorld *world, double noise)
{
  PelSketcher *self = g_new (PelSketcher, 1);
  *self = (PelSketcher){
    .camera = *camera,
    .world = world,
    .rays = g_new (Ray, (size_t) camera->width_px * camera->height_px),
    .noise = g_new (float, NOISE_OFFSETS + camera->width_px),
    .balls = g_array_new (false, false, sizeof (PelBall)),
  };
  Ray *out = self->rays;
  for (int v = 0; v < camera->height_px; v++)
    for (int u = 0; u < camera->width_px; u++) {
      Vec3 ray;
      pel_camera_unproject (camera, u, v, &ray);
      *out++ = (Ray){ (float) ray.x, (float) ray.y, (float) ray.z };
    }
  PelRandom random = { 0 };
  for (int i = 0; i < NOISE_OFFSETS + camera->width_px; i++)
    self->noise[i] = (float) (noise * pel_random_normal (&random));
  return self;
}

void
pel_sketcher_free (PelSketcher *sketcher)
{
  g_free (sketcher->rays);
  g_free (sketcher->noise);
  g_array_unref (sketcher->balls);
  g_free (sketcher);
}

static Vec3
ray_at (const PelSketcher *self, int u, int v)
{
  const Ray ray = self->rays[(ptrdiff_t) v * self->camera.width_px + u];
  return (Vec3){ ray.x, ray.y, ray.z };
}

static void
blend (PelImage *image, int u, int v, double grey, double coverage)
{
  uint8_t *pixel = image->pixels + v * image->stride + u;
  *pixel = (uint8_t) (*pixel + (grey - *pixel) * coverage + 0.5);
}

/* The share of a pixel that is covered, this far inside an edge. */
static double
coverage_of (const PelSketcher *self, double inside_rad)
{
  const double share = 0.5 + inside_rad * self->camera.fx_px / EDGE_PX;
  return share > 0 ? MIN (share, 1) : 0;
}

/* The pixels around some points: all of them if only some points project, and none if none does. */
static Region
region_around (const PelCamera *camera, const Vec3 *points_cam, int count, double margin_px)
{
  double low[2] = { INFINITY, INFINITY }, high[2] = { -INFINITY, -INFINITY }, uv_px[2];
  int seen = 0;
  for (int i = 0; i < count; i++) {
    if (!pel_camera_project (camera, points_cam[i], uv_px, NULL, NULL))
      continue;
    seen++;
    for (int axis = 0; axis < 2; axis++) {
      low[axis] = fmin (low[axis], uv_px[axis] - margin_px);
      high[axis] = fmax (high[axis], uv_px[axis] + margin_px + 1);
    }
  }
  const int width = camera->width_px, height = camera->height_px;
  if (seen < count)
    return (Region){ 0, 0, width - 1, seen > 0 ? height - 1 : -1 };
  return (Region){ (int) CLAMP (low[0], 0, width), (int) CLAMP (low[1], 0, height),
                   (int) CLAMP (high[0], -1, width - 1), (int) CLAMP (high[1], -1, height - 1) };
}

static void
draw_backdrop (const PelSketcher *self, Vec3 up_cam, PelImage *image)
{
  if (self->world->rectangles->len > 0) {
    memset (image->pixels, PAPER_GREY, image->stride * image->height_px);
    return;
  }
  for (int v = 0; v < image->height_px; v++)
    for (int u = 0; u < image->width_px; u++) {
      const double rise = vec3_dot (ray_at (self, u, v), up_cam);
      const double sky = 0.5 + 0.5 * CLAMP (rise / HORIZON_SINE, -1, 1);
      const double grey = (GROUND_GREY + (SKY_GREY - GROUND_GREY) * sky) * (1 - 0.3 * fabs (rise));
      image->pixels[v * image->stride + u] = (uint8_t) grey;
    }
}

static void
draw_dot (const PelSketcher *self, Vec3 point_cam_m, PelImage *image)
{
  double uv_px[2];
  if (!pel_camera_project (&self->camera, point_cam_m, uv_px, NULL, NULL))
    return;
  const double grey = self->world->rectangles->len > 0 ? INK_GREY : 255;
  const Region region = region_around (&self->camera, &point_cam_m, 1, DOT_REACH_PX);
  for (int v = region.top; v <= region.bottom; v++)
    for (int u = region.left; u <= region.right; u++) {
      const double du = (u - uv_px[0]) / DOT_SIGMA_PX, dv = (v - uv_px[1]) / DOT_SIGMA_PX;
      blend (image, u, v, grey, exp (-0.5 * (du * du + dv * dv)));
    }
}

/* Each edge spans a plane with the camera's centre, and the rectangle lies inside all four. */
static void
draw_rectangle (const PelSketcher *self, const Vec3 corners_cam_m[4], PelImage *image)
{
  const double facing =
      vec3_dot (vec3_cross (corners_cam_m[0], corners_cam_m[1]), corners_cam_m[2]);
  if (fabs (facing) < 1e-15)
    return;
  Vec3 inwards[4], outline[OUTLINE_POINTS];
  const int steps = OUTLINE_POINTS / 4;
  for (int i = 0; i < 4; i++) {
    const Vec3 from = corners_cam_m[i], to = corners_cam_m[(i + 1) % 4];
    inwards[i] = vec3_scale (vec3_unit (vec3_cross (from, to)), copysign (1, facing));
    for (int j = 0; j < steps; j++)
      outline[i * steps + j] = vec3_lerp (from, to, (double) j / steps);
  }
  const Region region = region_around (&self->camera, outline, OUTLINE_POINTS, 4 * EDGE_PX);
  for (int v = region.top; v <= region.bottom; v++)
    for (int u = region.left; u <= region.right; u++) {
      double coverage = 1;
      for (int i = 0; i < 4; i++)
        coverage *= coverage_of (self, vec3_dot (ray_at (self, u, v), inwards[i]));
      blend (image, u, v, INK_GREY, coverage);
    }
}

/* Each cell takes the ball's colour by how far it covers the cell's centre. */
static void
tint_ball (const PelSketcher *self, const PelBall *ball, double chord, Region region,
           PelImage *image)
{
  const Vec3 axis = vec3_unit (ball->centre_m);
  uint8_t cb_cr[2];
  pel_chroma_of_rgb (ball->rgb, cb_cr);
  for (int v = region.top & ~1; v <= region.bottom; v += 2)
    for (int u = region.left & ~1; u <= region.right; u += 2) {
      uint8_t *cell = pel_chroma_at (image, u, v);
      if (cell == NULL)
        continue;
      const Vec3 ray = vec3_lerp (ray_at (self, u, v), ray_at (self, u + 1, v + 1), 0.5);
      const double coverage = coverage_of (self, chord - vec3_distance (ray, axis));
      for (int i = 0; i < 2; i++)
        cell[i] = (uint8_t) lround (cell[i] + (cb_cr[i] - cell[i]) * coverage);
    }
}

static void
draw_ball (const PelSketcher *self, const PelBall *ball, PelImage *image)
{
  const double radius_rad = asin (ball->radius_m / vec3_norm (ball->centre_m));
  const Vec3 axis = vec3_unit (ball->centre_m);
  const Mat3 R_cam_from_cone = so3_between ((Vec3){ 0, 0, 1 }, axis);
  Vec3 outline[OUTLINE_POINTS];
  for (int i = 0; i < OUTLINE_POINTS; i++) {
    const double angle_rad = 2 * M_PI * i / OUTLINE_POINTS, r = tan (radius_rad);
    outline[i] =
        mat3_apply (R_cam_from_cone, (Vec3){ r * cos (angle_rad), r * sin (angle_rad), 1 });
  }
  const double grey = 0.299 * ball->rgb[0] + 0.587 * ball->rgb[1] + 0.114 * ball->rgb[2];
  const double chord = 2 * sin (radius_rad / 2);
  const Region region = region_around (&self->camera, outline, OUTLINE_POINTS, 2 * EDGE_PX);
  for (int v = region.top; v <= region.bottom; v++)
    for (int u = region.left; u <= region.right; u++)
      blend (image, u, v, grey,
             coverage_of (self, chord - vec3_distance (ray_at (self, u, v), axis)));
  tint_ball (self, ball, chord, region, image);
}

static int
compare_far_first (const void *a, const void *b)
{
  const double one_m = vec3_norm (((const PelBall *) a)->centre_m);
  const double other_m = vec3_norm (((const PelBall *) b)->centre_m);
  return (one_m < other_m) - (one_m > other_m);
}

static void
draw_balls (PelSketcher *self, PelPose T_cam_from_world, PelImage *image)
{
  if (self->world->balls->len > 0)
    pel_chroma_add (image);
  g_array_set_size (self->balls, 0);
  for (guint i = 0; i < self->world->balls->len; i++) {
    PelBall ball = g_array_index (self->world->balls, PelBall, i);
    ball.centre_m = pel_pose_apply (T_cam_from_world, ball.centre_m);
    if (vec3_norm (ball.centre_m) > ball.radius_m)
      g_array_append_val (self->balls, ball);
  }
  g_array_sort (self->balls, compare_far_first);
  for (guint i = 0; i < self->balls->len; i++)
    draw_ball (self, &g_array_index (self->balls, PelBall, i), image);
}

static void
add_noise (const PelSketcher *self, PelRandom *random, PelImage *image)
{
  const int width_px = image->width_px;
  for (int v = 0; v < image->height_px; v++) {
    const float *restrict noise = self->noise + pel_random_below (random, NOISE_OFFSETS);
    uint8_t *restrict row = image->pixels + v * image->stride;
    for (int u = 0; u < width_px; u++) {
      const int grey = (int) ((float) row[u] + noise[u] + 0.5F);
      row[u] = (uint8_t) CLAMP (grey, 0, 255);
    }
  }
}

PelImage *
pel_sketcher_draw (PelSketcher *sketcher, PelPose T_world_from_cam, PelRandom random,
                   PelImagePool *pool)
{
  const PelWorld *world = sketcher->world;
  const PelPose T = pel_pose_inverse (T_world_from_cam);
  PelImage *image =
      pel_image_pool_take (pool, sketcher->camera.width_px, sketcher->camera.height_px);
  draw_backdrop (sketcher, mat3_column (T.R, 2), image);
  for (guint i = 0; i < world->rectangles->len; i++) {
    PelRectangle rectangle = g_array_index (world->rectangles, PelRectangle, i);
    for (int j = 0; j < 4; j++)
      rectangle.corners_m[j] = pel_pose_apply (T, rectangle.corners_m[j]);
    draw_rectangle (sketcher, rectangle.corners_m, image);
  }
  for (guint i = 0; i < world->dots_m->len; i++)
    draw_dot (sketcher, pel_pose_apply (T, g_array_index (world->dots_m, Vec3, i)), image);
  draw_balls (sketcher, T, image);
  add_noise (sketcher, &random, image);
  return image;
}
