/* Draws the hall through any lens, with mip-mapped textures and smooth edges. */
#pragma once

#include "estimator/camera/camera.h"
#include "estimator/image.h"
#include "estimator/math/random.h"
#include "estimator/math/rotation.h"

typedef struct PelRenderer PelRenderer;

/* Vignetting: the share of light that arrives along a unit ray. */
static inline double
pel_renderer_transmission (Vec3 ray_cam)
{
  return 0.7 + 0.3 * ray_cam.z;
}

/* `noise` is the sensor's standard deviation in grey levels. */
PelRenderer *pel_renderer_new (const PelCamera *camera, double noise);
void pel_renderer_free (PelRenderer *renderer);
/* Fills an image of the camera's size. `gain` scales brightness, and `random` decides the noise.
 * Pixels that no ray reaches are black. */
void pel_renderer_draw (const PelRenderer *renderer, PelPose T_world_from_cam, double gain,
                        PelRandom random, PelImage *image);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelRenderer, pel_renderer_free)
