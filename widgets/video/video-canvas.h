/* What the files that paint over the video share. */
#pragma once

#include "widgets/common/palette.h"
#include "widgets/video/video-draw.h"

typedef struct {
  double x, y;
} Point;

typedef struct {
  cairo_t *cr;
  PelPlacement placement;
  double device_scale;
  double left, top, right, bottom; /* what can be seen */
} Canvas;

/* Features count from the centre of the first pixel. */
static inline Point
place (const Canvas *canvas, double u_px, double v_px)
{
  const PelPlacement *p = &canvas->placement;
  return (Point){ p->x + (u_px + 0.5) * p->scale, p->y + (v_px + 0.5) * p->scale };
}

static inline void
stroke (cairo_t *cr, PelInk ink, double alpha, double width)
{
  pel_palette_set_source (pel_palette_get (true), cr, ink, alpha);
  cairo_set_line_width (cr, width);
  cairo_stroke (cr);
}

/* The layer that a corner's mark belongs to. */
PelVideoLayer pel_video_corner_layer (const PelSnapshotCorner *corner);
void pel_video_draw_mark (const Canvas *canvas, const PelSnapshotCorner *corner);
/* The gate about the prediction, and the innovation as a line from there to the measurement. */
void pel_video_draw_gate (const Canvas *canvas, const PelSnapshotCorner *corner, double gate_chi2,
                          double width);
