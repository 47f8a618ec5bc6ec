#include "widgets/video/viewport.h"

#include <math.h>

/* Canvas pixels per image pixel. */
#define MAX_SCALE 40.0

static double
fitting_scale (const PelViewport *viewport)
{
  return fmin (viewport->canvas_width / viewport->image_width_px,
               viewport->canvas_height / viewport->image_height_px);
}

static double
origin (double canvas, double image, double centre)
{
  if (image <= canvas)
    return (canvas - image) / 2;
  return fmin (0, fmax (canvas - image, canvas / 2 - centre * image));
}

PelPlacement
pel_viewport_place (const PelViewport *viewport)
{
  const double scale = viewport->zoom * fitting_scale (viewport);
  return (PelPlacement){
    origin (viewport->canvas_width, scale * viewport->image_width_px, viewport->centre_u),
    origin (viewport->canvas_height, scale * viewport->image_height_px, viewport->centre_v),
    scale,
  };
}

static void
move_to (PelViewport *viewport, PelPlacement to)
{
  viewport->centre_u = (viewport->canvas_width / 2 - to.x) / (to.scale * viewport->image_width_px);
  viewport->centre_v =
      (viewport->canvas_height / 2 - to.y) / (to.scale * viewport->image_height_px);
}

void
pel_viewport_fit (PelViewport *viewport)
{
  viewport->zoom = 1;
  viewport->centre_u = viewport->centre_v = 0.5;
}

void
pel_viewport_pan (PelViewport *viewport, double dx, double dy)
{
  const PelPlacement from = pel_viewport_place (viewport);
  move_to (viewport, (PelPlacement){ from.x + dx, from.y + dy, from.scale });
}

void
pel_viewport_zoom (PelViewport *viewport, double factor, double x, double y)
{
  const PelPlacement from = pel_viewport_place (viewport);
  const double zoom =
      fmax (1, fmin (viewport->zoom * factor, MAX_SCALE / fitting_scale (viewport)));
  const double gain = zoom / viewport->zoom;
  viewport->zoom = zoom;
  move_to (viewport,
           (PelPlacement){ x + gain * (from.x - x), y + gain * (from.y - y), gain * from.scale });
}
