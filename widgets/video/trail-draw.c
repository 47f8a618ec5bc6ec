/* The inspected corner, over the video. */
#include "widgets/video/video-canvas.h"

/* About the inspected corner; a click within it chooses one. */
#define RING_RADIUS 12
#define MAX_TRACK_POINTS 400
/* Over everything else, while a corner is inspected. */
#define VEIL_ALPHA 0.35
/* The magnifier's place and side on the canvas, and the fewest and most pixels across it. */
#define LOUPE_MARGIN 7
#define LOUPE_SIDE 104
#define LOUPE_LEAST_PX 9
#define LOUPE_MOST_PX 41

/* Strokes the path in white with a dark rim, which shows on any picture. */
static void
stroke_highlight (cairo_t *cr, double alpha, double width)
{
  cairo_set_source_rgba (cr, 0, 0, 0, 0.55 * alpha);
  cairo_set_line_width (cr, width + 2);
  cairo_stroke_preserve (cr);
  stroke (cr, PEL_INK_FOREGROUND, alpha, width);
}

/* A long track is thinned, since cairo is slow with a line that keeps crossing itself. */
static void
trace_track (const Canvas *canvas, const PelTrail *trail, int first, int last)
{
  const int step = trail->count / MAX_TRACK_POINTS + 1;
  for (int i = first; i < last + step; i += step) {
    const PelFeature *feature = &trail->points[MIN (i, last)].feature;
    const Point p = place (canvas, feature->u_px, feature->v_px);
    cairo_line_to (canvas->cr, p.x, p.y);
  }
}

/* Paints the pixels within `reach_px` of one. */
static void
draw_patch (cairo_t *cr, const PelImage *image, PelPlacement placement, int u_px, int v_px,
            int reach_px)
{
  cairo_save (cr);
  cairo_set_antialias (cr, CAIRO_ANTIALIAS_NONE);
  for (int v = MAX (v_px - reach_px, 0); v <= MIN (v_px + reach_px, image->height_px - 1); v++)
    for (int u = MAX (u_px - reach_px, 0); u <= MIN (u_px + reach_px, image->width_px - 1); u++) {
      const double grey = (1 - VEIL_ALPHA) * image->pixels[v * image->stride + u] / 255;
      cairo_set_source_rgb (cr, grey, grey, grey);
      cairo_rectangle (cr, placement.x + u * placement.scale, placement.y + v * placement.scale,
                       placement.scale, placement.scale);
      cairo_fill (cr);
    }
  cairo_restore (cr);
}

/* A good gate is too small to see in the whole picture. */
static void
draw_loupe (Canvas canvas, const PelSnapshot *snapshot, const PelSnapshotCorner *corner)
{
  const PelFeature *feature = &corner->feature;
  const PelObservation *observation = &corner->observation;
  if (!observation->has_prediction || !isfinite (feature->u_px + feature->v_px))
    return;
  const float *S = observation->innovation_covariance_px2;
  const double needed_px = sqrt (snapshot->gate_chi2 * fmaxf (S[0], S[2]))
                           + hypotf (feature->u_px - observation->predicted_px[0],
                                     feature->v_px - observation->predicted_px[1]);
  const double across_px = fmin (LOUPE_MOST_PX, fmax (LOUPE_LEAST_PX, 2.4 * needed_px));
  const double scale = LOUPE_SIDE / across_px, middle = LOUPE_MARGIN + LOUPE_SIDE / 2.0;
  canvas.placement = (PelPlacement){ middle - (feature->u_px + 0.5) * scale,
                                     middle - (feature->v_px + 0.5) * scale, scale };
  cairo_t *cr = canvas.cr;
  cairo_save (cr);
  cairo_arc (cr, middle, middle, LOUPE_SIDE / 2.0, 0, 2 * M_PI);
  cairo_clip (cr);
  cairo_set_source_rgb (cr, 0.1, 0.1, 0.1);
  cairo_paint (cr);
  if (snapshot->image != NULL)
    draw_patch (cr, snapshot->image, canvas.placement, (int) lroundf (feature->u_px),
                (int) lroundf (feature->v_px), (int) across_px / 2 + 2);
  pel_video_draw_gate (&canvas, corner, snapshot->gate_chi2, 2.25);
  pel_video_draw_mark (&canvas, corner);
  cairo_restore (cr);
  cairo_arc (cr, middle, middle, LOUPE_SIDE / 2.0, 0, 2 * M_PI);
  stroke_highlight (cr, 1, 2);
}

void
pel_video_draw_trail (cairo_t *cr, const PelSnapshot *snapshot, const PelTrail *trail,
                      PelPlacement placement, double device_scale)
{
  Canvas canvas = { .cr = cr, .placement = placement, .device_scale = device_scale };
  cairo_clip_extents (cr, &canvas.left, &canvas.top, &canvas.right, &canvas.bottom);
  cairo_set_source_rgba (cr, 0, 0, 0, VEIL_ALPHA);
  cairo_paint (cr);
  int past = 0;
  while (past < trail->count && trail->points[past].time_ns <= snapshot->now.state.time_ns)
    past++;
  cairo_save (cr);
  cairo_set_line_join (cr, CAIRO_LINE_JOIN_BEVEL);
  if (past < trail->count) {
    trace_track (&canvas, trail, MAX (past - 1, 0), trail->count - 1);
    stroke_highlight (cr, 0.55, 1.5);
  }
  if (past > 0) {
    trace_track (&canvas, trail, 0, past - 1);
    stroke_highlight (cr, 1, 2);
  }
  for (int i = 0; i < snapshot->corner_count; i++) {
    const PelSnapshotCorner *corner = &snapshot->corners[i];
    if (corner->feature.id != trail->id)
      continue;
    const Point p = place (&canvas, corner->feature.u_px, corner->feature.v_px);
    cairo_arc (cr, p.x, p.y, RING_RADIUS, 0, 2 * M_PI);
    stroke_highlight (cr, 1, 2);
    pel_video_draw_gate (&canvas, corner, snapshot->gate_chi2, 2.25);
    pel_video_draw_mark (&canvas, corner);
    draw_loupe (canvas, snapshot, corner);
  }
  cairo_restore (cr);
}

uint32_t
pel_video_pick_corner (const PelSnapshot *snapshot, PelPlacement placement, unsigned layers,
                       double x, double y)
{
  const Canvas canvas = { .placement = placement };
  double least = RING_RADIUS;
  uint32_t id = 0;
  for (int i = 0; i < snapshot->corner_count; i++) {
    const PelSnapshotCorner *corner = &snapshot->corners[i];
    const Point p = place (&canvas, corner->feature.u_px, corner->feature.v_px);
    if ((layers & 1U << pel_video_corner_layer (corner)) && hypot (p.x - x, p.y - y) < least) {
      least = hypot (p.x - x, p.y - y);
      id = corner->feature.id;
    }
  }
  return id;
}
