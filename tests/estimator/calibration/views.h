/* Photographs of targets, rendered through a known camera. */
#pragma once

#include "estimator/calibration/capture.h"
#include "estimator/math/random.h"

typedef struct {
  PelTarget target;
  PelCamera camera;
  PelRandom random;
  Vec3 *rays; /* a few per pixel */
} Studio;

Studio studio_new (const char *target, PelCamera camera);
void studio_clear (Studio *studio);
/* A pose that shows the whole target, tilted by about tilt_rad in any direction. */
PelPose studio_pose (Studio *studio, double tilt_rad);
PelImage *studio_shoot (Studio *studio, PelPose T_cam_from_target);
/* Of PelTargetView: those of `count` photographs in which the target was found. */
GPtrArray *studio_views (Studio *studio, int count, double tilt_rad);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Studio, studio_clear)
