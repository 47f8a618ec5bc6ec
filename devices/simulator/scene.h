/* The simulated hall: a box seen from inside, with pillars and crates along its walls. */
#pragma once

#include "estimator/image.h"
#include "estimator/math/vec.h"

#define PEL_MIP_LEVELS 7
#define PEL_SCENE_BOXES 21
#define PEL_BOX_FACES 6

/* A rectangle, visible from the side on which `right` and `down` look as named. */
typedef struct {
  Vec3 origin_m; /* the top left corner */
  Vec3 right, down, normal;
  double width_m, height_m;
  double texels_per_m;
} PelFace;

typedef struct {
  Vec3 low_m, high_m;
  int face_count;
  PelFace faces[PEL_BOX_FACES];
} PelBox;

/* Each level has half the resolution of the one before. Texel (0, 0) starts at the face's origin.
 */
typedef struct {
  PelImage *levels[PEL_MIP_LEVELS];
} PelTexture;

/* Zero inside the box. */
double pel_box_distance_m (const PelBox *box, Vec3 p_m);

/* PEL_SCENE_BOXES boxes: separate pillars and crates, and last the hall itself. */
const PelBox *pel_scene_boxes (void);
/* All textures are painted on first use, from any thread, and kept for the life of the process. */
const PelTexture *pel_scene_texture (int box, int face);
/* Whether no pillar or crate stands between two points. A point on a surface counts as outside. */
bool pel_scene_is_clear (Vec3 from_m, Vec3 to_m);
