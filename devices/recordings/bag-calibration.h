/* The calibration that another program's bag holds. */
#pragma once

#include "devices/recordings/own-topics.h"

/* A rig that states the lens, from the camera's CameraInfo, and the mounting, from /tf_static; or
 * fewer parts, or none. One that cannot be used is a warning. `info` must have the images' size. */
PelRig *pel_bag_calibration (PelBag *bag, const PelBagPlan *plan, PelSourceInfo *info,
                             GCancellable *cancellable);
