/* Which part of an image a canvas shows. The image's top-left corner is (0, 0) here. */
#pragma once

typedef struct {
  double image_width_px, image_height_px;
  double canvas_width, canvas_height;
  double zoom;               /* 1 fits the whole image */
  double centre_u, centre_v; /* the image point in the middle, as fractions of the image's size */
} PelViewport;

/* canvas = origin + scale · image */
typedef struct {
  double x, y, scale;
} PelPlacement;

/* All sizes must be positive. The image is centred where it is smaller than the canvas, and leaves
 * no margin where it is larger. */
PelPlacement pel_viewport_place (const PelViewport *viewport);
void pel_viewport_fit (PelViewport *viewport);
void pel_viewport_pan (PelViewport *viewport, double dx, double dy);
/* Keeps the image point under (x, y) there, as far as the edges allow. */
void pel_viewport_zoom (PelViewport *viewport, double factor, double x, double y);
