#include "devices/simulator/scene.h"

#include "devices/simulator/decor.h"

#include <pthread.h>

#define HALL (PEL_SCENE_BOXES - 1)
#define HALL_HEIGHT_M 3.75
#define TEXELS_PER_M 128

/* Centre and size. All stand on the floor, clear of every path. */
static const struct {
  double x_m, y_m;
  Vec3 size_m;
} layout[PEL_SCENE_BOXES] = {
  { -4.5, 4, { 0.5, 0.5, HALL_HEIGHT_M } },
  { 0, 4, { 0.5, 0.5, HALL_HEIGHT_M } },
  { 4.5, 4, { 0.5, 0.5, HALL_HEIGHT_M } },
  { -4.5, -4, { 0.5, 0.5, HALL_HEIGHT_M } },
  { 0, -4, { 0.5, 0.5, HALL_HEIGHT_M } },
  { 4.5, -4, { 0.5, 0.5, HALL_HEIGHT_M } },
  { -2.75, 4.5, { 1, 0.75, 0.75 } },
  { -1.6, 3.9, { 0.625, 0.625, 0.5 } },
  { 1.9, 4.25, { 0.875, 0.875, 1 } },
  { 3.1, 3.75, { 0.75, 0.625, 0.625 } },
  { 6.5, 4, { 1, 1, 1.25 } },
  { 7.1, 1.6, { 0.75, 1, 0.75 } },
  { 7, -0.9, { 0.75, 0.75, 1 } },
  { 6.3, -3.6, { 1, 0.875, 0.625 } },
  { 2.6, -4.4, { 1.125, 0.75, 0.875 } },
  { 1.3, -3.8, { 0.625, 0.625, 0.625 } },
  { -2.2, -4.1, { 0.875, 0.875, 1.125 } },
  { -6.4, -3.8, { 1, 1, 0.875 } },
  { -7.1, -0.6, { 0.75, 1.125, 0.625 } },
  { -6.9, 2.9, { 0.875, 0.875, 1.125 } },
  [HALL] = { 0, 0, { 16, 11, HALL_HEIGHT_M } },
};

static PelBox boxes[PEL_SCENE_BOXES];
static PelTexture textures[PEL_SCENE_BOXES][PEL_BOX_FACES];

static bool
is_pillar (int box)
{
  return box != HALL && layout[box].size_m.z == HALL_HEIGHT_M;
}

static PelBox
make_box (int index)
{
  static const Vec3 normals[PEL_BOX_FACES] = { { 1, 0, 0 },  { 0, 1, 0 }, { -1, 0, 0 },
                                               { 0, -1, 0 }, { 0, 0, 1 }, { 0, 0, -1 } };
  const Vec3 size_m = layout[index].size_m;
  const Vec3 centre_m = { layout[index].x_m, layout[index].y_m, size_m.z / 2 };
  PelBox box = { .low_m = vec3_add_scaled (centre_m, size_m, -0.5),
                 .high_m = vec3_add_scaled (centre_m, size_m, 0.5),
                 .face_count = index == HALL ? 6 : 5 - is_pillar (index) };
  for (int i = 0; i < box.face_count; i++) {
    PelFace *face = &box.faces[i];
    face->normal = normals[i];
    face->down = normals[i].z == 0 ? (Vec3){ 0, 0, -1 } : (Vec3){ 0, -1, 0 };
    face->right = vec3_cross (face->normal, face->down);
    face->width_m = fabs (vec3_dot (face->right, size_m));
    face->height_m = fabs (vec3_dot (face->down, size_m));
    face->texels_per_m = normals[i].z < 0 ? TEXELS_PER_M / 2 : TEXELS_PER_M;
    const double depth_m = fabs (vec3_dot (face->normal, size_m));
    Vec3 origin_m =
        vec3_add_scaled (centre_m, face->normal, (index == HALL ? -0.5 : 0.5) * depth_m);
    origin_m = vec3_add_scaled (origin_m, face->right, -face->width_m / 2);
    face->origin_m = vec3_add_scaled (origin_m, face->down, -face->height_m / 2);
  }
  return box;
}

static void
make_boxes (void)
{
  for (int i = 0; i < PEL_SCENE_BOXES; i++)
    boxes[i] = make_box (i);
}

const PelBox *
pel_scene_boxes (void)
{
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once (&once, make_boxes);
  return boxes;
}

static void
cast_shadows (PelCanvas *canvas, const PelFace *ground)
{
  for (int i = 0; i < HALL; i++) {
    const PelRect footprint = { boxes[i].low_m.x - ground->origin_m.x,
                                ground->origin_m.y - boxes[i].high_m.y, layout[i].size_m.x,
                                layout[i].size_m.y };
    pel_canvas_shadow (canvas, footprint, 0.45, 0.6);
  }
}

static PelImage *
paint_face (int box, int index)
{
  const PelFace *face = &boxes[box].faces[index];
  PelCanvas canvas = {
    pel_image_new ((int) lround (face->width_m * face->texels_per_m),
                   (int) lround (face->height_m * face->texels_per_m)),
    face->texels_per_m,
    { (uint64_t) box * PEL_BOX_FACES + index },
  };
  if (box != HALL) {
    (is_pillar (box) ? pel_decor_pillar : pel_decor_crate) (&canvas);
  } else if (face->normal.z > 0) {
    pel_decor_floor (&canvas);
    cast_shadows (&canvas, face);
  } else {
    (face->normal.z < 0 ? pel_decor_ceiling : pel_decor_wall) (&canvas);
  }
  const bool in_shade = box != HALL && face->normal.x != 0;
  pel_canvas_weather (&canvas, in_shade ? 0.8 : 1);
  return canvas.image;
}

static PelImage *
halve (const PelImage *image)
{
  PelImage *half = pel_image_new ((image->width_px + 1) / 2, (image->height_px + 1) / 2);
  const ptrdiff_t pairs = image->width_px / 2;
  for (ptrdiff_t y = 0; y < half->height_px; y++) {
    const uint8_t *above = image->pixels + 2 * y * image->stride;
    const uint8_t *below = 2 * y + 1 < image->height_px ? above + image->stride : above;
    uint8_t *row = half->pixels + y * half->stride;
    for (ptrdiff_t x = 0; x < pairs; x++)
      row[x] = (above[2 * x] + above[2 * x + 1] + below[2 * x] + below[2 * x + 1] + 2) / 4;
    if (pairs < half->width_px)
      row[pairs] = (above[2 * pairs] + below[2 * pairs] + 1) / 2;
  }
  return half;
}

static void
paint_textures (void)
{
  for (int box = 0; box < PEL_SCENE_BOXES; box++)
    for (int face = 0; face < pel_scene_boxes ()[box].face_count; face++) {
      PelImage **levels = textures[box][face].levels;
      levels[0] = paint_face (box, face);
      for (int i = 1; i < PEL_MIP_LEVELS; i++)
        levels[i] = halve (levels[i - 1]);
    }
}

const PelTexture *
pel_scene_texture (int box, int face)
{
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once (&once, paint_textures);
  return &textures[box][face];
}

double
pel_box_distance_m (const PelBox *box, Vec3 p_m)
{
  return vec3_distance (p_m, (Vec3){ CLAMP (p_m.x, box->low_m.x, box->high_m.x),
                                     CLAMP (p_m.y, box->low_m.y, box->high_m.y),
                                     CLAMP (p_m.z, box->low_m.z, box->high_m.z) });
}

static bool
box_blocks (const PelBox *box, Vec3 from_m, Vec3 to_m)
{
  double enter = 0, leave = 1 - 1e-9; /* fractions of the way */
  for (int axis = 0; axis < 3 && enter < leave; axis++) {
    const double start_m = vec3_get (from_m, axis), span_m = vec3_get (to_m, axis) - start_m;
    const double a = (vec3_get (box->low_m, axis) - start_m) / span_m;
    const double b = (vec3_get (box->high_m, axis) - start_m) / span_m;
    enter = MAX (enter, MIN (a, b));
    leave = MIN (leave, MAX (a, b));
  }
  return enter < leave;
}

bool
pel_scene_is_clear (Vec3 from_m, Vec3 to_m)
{
  const PelBox *all = pel_scene_boxes ();
  for (int i = 0; i < HALL; i++)
    if (box_blocks (&all[i], from_m, to_m))
      return false;
  return true;
}
