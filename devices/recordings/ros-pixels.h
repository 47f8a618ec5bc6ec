/* Turns the pixels of a ROS image to grey, with chroma where it has colour. */
#pragma once

#include "devices/recordings/ros-messages.h"

/* How 16-bit pixels become 8. */
typedef struct {
  unsigned shift;
  unsigned brightest; /* of all such pixels so far */
} PelDepth;

/* Cameras often put 10, 12 or 14 bits in 16. Takes the least that holds every pixel so far. */
void pel_depth_fit (PelDepth *depth);

/* The error names no file. */
PelImage *pel_ros_image_to_grey (const PelRosMessage *message, PelDepth *depth, PelImagePool *pool,
                                 GError **error);
