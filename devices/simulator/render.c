/* Each pixel's ray is computed once. A face is then a homography from rays to texels, bounded by
 * four planes through the camera, so nothing below depends on the lens. The image is drawn in
 * tiles; in each, the faces that reach it are laid front to back until it is covered. */
#include "devices/simulator/render.h"

#include "devices/simulator/scene.h"

#include <string.h>

#define TILE_PX 16
#define LANES 4
#define TILE_PIXELS (TILE_PX * TILE_PX)
#define TILE_GROUPS (TILE_PIXELS / LANES)
#define EDGE_BLUR_PX 1.5
/* The texel size to aim for, over a pixel's longest extent on the surface. Below 1 because
 * interpolation blurs too. */
#define SHARPNESS 0.7
#define NOISE_OFFSETS 32768

/* The compiler's portable vectors: SSE2 on x86-64, NEON on ARM. */
typedef float Floats __attribute__ ((vector_size (LANES * sizeof (float))));
typedef int32_t Ints __attribute__ ((vector_size (LANES * sizeof (int32_t))));

typedef struct {
  Floats x, y, z;
} Rays;

typedef struct {
  Rays rays[TILE_GROUPS];
  Floats transmission[TILE_GROUPS];
  Vec3 centre; /* every ray, blur included, is within `radius` of this one */
  double radius;
  Vec3 dray_du, dray_dv; /* per pixel */
} Tile;

struct PelRenderer {
  int columns, rows;
  Tile *tiles;
  float noise[NOISE_OFFSETS + TILE_PIXELS];
};

/* A face in the camera frame. A ray r meets it at texel (u·r, v·r) / (axis·r). */
typedef struct {
  Vec3 axis, u, v;
  Vec3 edges[4]; /* unit normals, pointing inwards: left, right, top, bottom */
  double distance_texels;
  double box_distance_m;
  const PelTexture *texture;
} View;

typedef struct {
  Floats grey[TILE_GROUPS];
} Patch;

static inline Floats
splat (double value)
{
  const float x = (float) value;
  return (Floats){ x, x, x, x };
}

static inline Floats
select_lanes (Ints mask, Floats if_set, Floats if_clear)
{
  return (Floats) ((mask & (Ints) if_set) | (~mask & (Ints) if_clear));
}

static inline Floats
lesser (Floats a, Floats b)
{
  return select_lanes (a < b, a, b);
}

/* Into [0, high]. NaN becomes 0. */
static inline Floats
limit (Floats x, Floats high)
{
  return lesser ((Floats) ((x > 0) & (Ints) x), high);
}

static inline Floats
to_floats (Ints x)
{
  return __builtin_convertvector(x, Floats);
}

static inline Rays
spread (Vec3 a)
{
  return (Rays){ splat (a.x), splat (a.y), splat (a.z) };
}

static inline Floats
dot (const Rays *a, const Rays *b)
{
  return a->x * b->x + a->y * b->y + a->z * b->z;
}

static void
tile_init (Tile *tile, const PelCamera *camera, int left_px, int top_px)
{
  Vec3 rays[TILE_PIXELS], sum = { 0, 0, 0 };
  for (int i = 0; i < TILE_PIXELS; i++) {
    const int u_px = left_px + i % TILE_PX, v_px = top_px + i / TILE_PX;
    const bool lit = pel_camera_unproject (camera, u_px, v_px, &rays[i]);
    Rays *group = &tile->rays[i / LANES];
    group->x[i % LANES] = (float) rays[i].x;
    group->y[i % LANES] = (float) rays[i].y;
    group->z[i % LANES] = (float) rays[i].z;
    tile->transmission[i / LANES][i % LANES] =
        lit ? (float) pel_renderer_transmission (rays[i]) : 0;
    sum = vec3_add (sum, rays[i]);
  }
  const int middle = TILE_PIXELS / 2 + TILE_PX / 2;
  tile->dray_du = vec3_sub (rays[middle], rays[middle - 1]);
  tile->dray_dv = vec3_sub (rays[middle], rays[middle - TILE_PX]);
  tile->centre = vec3_unit (sum);
  tile->radius = 0;
  for (int i = 0; i < TILE_PIXELS; i++)
    tile->radius = MAX (tile->radius, vec3_distance (rays[i], tile->centre));
  tile->radius *= 1 + EDGE_BLUR_PX / (TILE_PX / 2.0);
}

PelRenderer *
pel_renderer_new (const PelCamera *camera, double noise)
{
  PelRenderer *self = g_new (PelRenderer, 1);
  self->columns = (camera->width_px + TILE_PX - 1) / TILE_PX;
  self->rows = (camera->height_px + TILE_PX - 1) / TILE_PX;
  self->tiles =
      g_aligned_alloc ((size_t) self->columns * self->rows, sizeof (Tile), _Alignof(Tile));
  for (int i = 0; i < self->columns * self->rows; i++)
    tile_init (&self->tiles[i], camera, i % self->columns * TILE_PX, i / self->columns * TILE_PX);
  PelRandom random = { 0 };
  for (size_t i = 0; i < G_N_ELEMENTS (self->noise); i++)
    self->noise[i] = (float) (noise * pel_random_normal (&random));
  return self;
}

void
pel_renderer_free (PelRenderer *renderer)
{
  g_aligned_free (renderer->tiles);
  g_free (renderer);
}

/* Returns false if the camera is behind the face. */
static bool
view_face (const PelFace *face, PelPose T_world_from_cam, View *view)
{
  const Vec3 eye = vec3_scale (vec3_sub (T_world_from_cam.t_m, face->origin_m), face->texels_per_m);
  const double distance = vec3_dot (eye, face->normal);
  if (!(distance > 0))
    return false;
  const Mat3 R = T_world_from_cam.R;
  view->distance_texels = distance;
  view->axis = mat3_transpose_apply (R, vec3_scale (face->normal, -1));
  view->u = vec3_add_scaled (vec3_scale (view->axis, vec3_dot (eye, face->right)),
                             mat3_transpose_apply (R, face->right), distance);
  view->v = vec3_add_scaled (vec3_scale (view->axis, vec3_dot (eye, face->down)),
                             mat3_transpose_apply (R, face->down), distance);
  const double width = face->width_m * face->texels_per_m;
  const double height = face->height_m * face->texels_per_m;
  view->edges[0] = vec3_unit (view->u);
  view->edges[1] = vec3_unit (vec3_sub (vec3_scale (view->axis, width), view->u));
  view->edges[2] = vec3_unit (view->v);
  view->edges[3] = vec3_unit (vec3_sub (vec3_scale (view->axis, height), view->v));
  return true;
}

/* Front to back. The boxes are compact and well apart, so the nearer one hides the farther. */
static int
view_scene (PelPose T_world_from_cam, View views[PEL_SCENE_BOXES * PEL_BOX_FACES])
{
  const PelBox *boxes = pel_scene_boxes ();
  int count = 0;
  for (int box = 0; box < PEL_SCENE_BOXES; box++)
    for (int face = 0; face < boxes[box].face_count; face++) {
      View view;
      if (!view_face (&boxes[box].faces[face], T_world_from_cam, &view))
        continue;
      view.texture = pel_scene_texture (box, face);
      view.box_distance_m = box == PEL_SCENE_BOXES - 1
                                ? INFINITY
                                : pel_box_distance_m (&boxes[box], T_world_from_cam.t_m);
      int place = count++;
      for (; place > 0 && views[place - 1].box_distance_m > view.box_distance_m; place--)
        views[place] = views[place - 1];
      views[place] = view;
    }
  return count;
}

/* The least margin by which the tile's centre is inside the face's edges. */
static double
clearance (const View *view, const Tile *tile)
{
  double least = 1;
  for (int i = 0; i < 4 && least > -tile->radius; i++)
    least = MIN (least, vec3_dot (view->edges[i], tile->centre));
  return least;
}

/* Where a tile's rays meet a face: texels of level 0, and the mip level that suits each. */
typedef struct {
  Floats u[TILE_GROUPS], v[TILE_GROUPS], level[TILE_GROUPS];
  int first_level, last_level;
} Hits;

static void
intersect (const View *view, const Tile *tile, Hits *hits)
{
  const Rays axis = spread (view->axis), u = spread (view->u), v = spread (view->v);
  const double pixel_rad = MAX (vec3_norm (tile->dray_du), vec3_norm (tile->dray_dv));
  const Floats head_on_texels = splat (SHARPNESS * pixel_rad * view->distance_texels);
  const Floats top = splat (PEL_MIP_LEVELS - 1);
  Floats lowest = top, highest_negated = splat (0);
  for (int i = 0; i < TILE_GROUPS; i++) {
    const Floats secant = 1 / dot (&axis, &tile->rays[i]);
    hits->u[i] = dot (&u, &tile->rays[i]) * secant;
    hits->v[i] = dot (&v, &tile->rays[i]) * secant;
    /* A float's bits, read as an integer, are a piecewise linear base-2 logarithm. */
    const Floats extent_texels = head_on_texels * secant * secant;
    hits->level[i] = limit (to_floats ((Ints) extent_texels) * 0x1p-23F - 127, top);
    lowest = lesser (lowest, hits->level[i]);
    highest_negated = lesser (highest_negated, -hits->level[i]);
  }
  hits->first_level = PEL_MIP_LEVELS;
  hits->last_level = 0;
  for (int i = 0; i < LANES; i++) {
    hits->first_level = MIN (hits->first_level, (int) lowest[i]);
    hits->last_level = MAX (hits->last_level, (int) ceilf (-highest_negated[i]));
  }
}

static inline int32_t
load_pair (const uint8_t *texels)
{
  return texels[0] | texels[1] << 8;
}

/* Interpolates between the texel at each offset and its right neighbour. */
static inline Floats
sample_row (const uint8_t *texels, Ints offsets, Floats fraction)
{
  const Ints pairs = { load_pair (texels + offsets[0]), load_pair (texels + offsets[1]),
                       load_pair (texels + offsets[2]), load_pair (texels + offsets[3]) };
  const Floats left = to_floats (pairs & 255);
  return left + fraction * (to_floats (pairs >> 8) - left);
}

static void
add_level (const PelImage *image, int level, const Hits *hits, Patch *patch)
{
  const Floats scale = splat (1.0 / (1 << level)), one = splat (1), centre = splat (level);
  const Floats last_x = splat (MAX (image->width_px - 1.001, 0));
  const Floats last_y = splat (MAX (image->height_px - 1.001, 0));
  const Floats stride = splat ((double) image->stride); /* offsets are exact: textures are small */
  const uint8_t *above = image->pixels;
  const uint8_t *below = image->height_px > 1 ? above + image->stride : above;
  for (int i = 0; i < TILE_GROUPS; i++) {
    const Floats x = limit (hits->u[i] * scale - 0.5F, last_x);
    const Floats y = limit (hits->v[i] * scale - 0.5F, last_y);
    const Floats column = to_floats (__builtin_convertvector(x, Ints));
    const Floats row = to_floats (__builtin_convertvector(y, Ints));
    const Ints offsets = __builtin_convertvector(row * stride + column, Ints);
    const Floats upper = sample_row (above, offsets, x - column);
    const Floats lower = sample_row (below, offsets, x - column);
    const Floats gap = (Floats) ((Ints) (hits->level[i] - centre) & INT32_MAX);
    patch->grey[i] += (one - lesser (gap, one)) * (upper + (y - row) * (lower - upper));
  }
}

static void
shade (const View *view, const Tile *tile, Patch *patch)
{
  Hits hits;
  intersect (view, tile, &hits);
  memset (patch, 0, sizeof *patch);
  for (int level = hits.first_level; level <= hits.last_level; level++)
    add_level (view->texture->levels[level], level, &hits, patch);
}

/* The share of each pixel that the face covers, from its distance to each edge. */
static void
cover (const View *view, const Tile *tile, Floats shares[TILE_GROUPS])
{
  Rays edges[4];
  for (int k = 0; k < 4; k++) {
    const Vec3 edge = view->edges[k];
    const Vec3 slope = { vec3_dot (edge, tile->dray_du), vec3_dot (edge, tile->dray_dv), 1e-9 };
    edges[k] = spread (vec3_scale (edge, 1 / (EDGE_BLUR_PX * vec3_norm (slope))));
  }
  const Floats one = splat (1);
  for (int i = 0; i < TILE_GROUPS; i++) {
    Floats inside[4];
    for (int k = 0; k < 4; k++)
      inside[k] = limit (dot (&edges[k], &tile->rays[i]) + 0.5F, one);
    shares[i] = limit (inside[0] + inside[1] - 1, one) * limit (inside[2] + inside[3] - 1, one);
  }
}

static void
draw_tile (const Tile *tile, const View *views, int count, Patch *patch)
{
  Floats covered[TILE_GROUPS];
  bool is_empty = true;
  memset (covered, 0, sizeof covered);
  memset (patch, 0, sizeof *patch);
  for (const View *view = views; view < views + count; view++) {
    const double margin = clearance (view, tile);
    if (margin <= -tile->radius)
      continue;
    const bool fills = margin >= tile->radius;
    if (fills && is_empty) {
      shade (view, tile, patch);
      return;
    }
    Floats shares[TILE_GROUPS], total = splat (0);
    cover (view, tile, shares);
    for (int i = 0; i < TILE_GROUPS; i++) {
      shares[i] = lesser (shares[i], 1 - covered[i]);
      covered[i] += shares[i];
      total += shares[i];
    }
    if (total[0] + total[1] + total[2] + total[3] > 0) {
      Patch layer;
      shade (view, tile, &layer);
      for (int i = 0; i < TILE_GROUPS; i++)
        patch->grey[i] += shares[i] * layer.grey[i];
      is_empty = false;
    }
  }
  for (int i = 0; i < TILE_GROUPS; i++) /* at the hall's corners, shares do not quite sum to 1 */
    patch->grey[i] /= covered[i] + 1e-6F;
}

static void
expose (const Tile *tile, const Patch *patch, double gain, const float *noise,
        uint8_t pixels[TILE_PIXELS])
{
  const Floats gains = splat (gain), white = splat (255);
  union {
    Ints groups[TILE_GROUPS];
    int32_t each[TILE_PIXELS];
  } levels;
  for (ptrdiff_t i = 0; i < TILE_GROUPS; i++) {
    Floats grain;
    memcpy (&grain, noise + i * LANES, sizeof grain);
    const Floats grey = patch->grey[i] * tile->transmission[i] * gains + grain;
    levels.groups[i] = __builtin_convertvector(limit (grey + 0.5F, white), Ints);
  }
  for (int i = 0; i < TILE_PIXELS; i++)
    pixels[i] = (uint8_t) levels.each[i];
}

void
pel_renderer_draw (const PelRenderer *renderer, PelPose T_world_from_cam, double gain,
                   PelRandom random, PelImage *image)
{
  View views[PEL_SCENE_BOXES * PEL_BOX_FACES];
  const int count = view_scene (T_world_from_cam, views);
  const Tile *tile = renderer->tiles;
  for (int top = 0; top < image->height_px; top += TILE_PX)
    for (int left = 0; left < image->width_px; left += TILE_PX, tile++) {
      Patch patch;
      uint8_t pixels[TILE_PIXELS];
      draw_tile (tile, views, count, &patch);
      expose (tile, &patch, gain, renderer->noise + pel_random_below (&random, NOISE_OFFSETS),
              pixels);
      /* The stride is a multiple of the tile's width, so whole rows fit. */
      for (ptrdiff_t y = 0; y < MIN (TILE_PX, image->height_px - top); y++)
        memcpy (image->pixels + (top + y) * image->stride + left, pixels + y * TILE_PX, TILE_PX);
    }
}
