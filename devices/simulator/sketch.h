/* Draws a scenario's world through any lens: dots, balls and rectangles before a plain backdrop. */
#pragma once

#include "devices/simulator/world.h"

typedef struct PelSketcher PelSketcher;

/* `noise` is the sensor's standard deviation in grey levels. The world must outlive it. */
PelSketcher *pel_sketcher_new (const PelCamera *camera, const PelWorld *world, double noise);
void pel_sketcher_free (PelSketcher *sketcher);
/* `random` decides the noise. */
PelImage *pel_sketcher_draw (PelSketcher *sketcher, PelPose T_world_from_cam, PelRandom random,
                             PelImagePool *pool);
