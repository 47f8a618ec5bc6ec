#include "widgets/video/video-draw.h"

#include "estimator/chroma.h"
#include "widgets/common/ellipse.h"
#include "widgets/common/paint.h"
#include "widgets/video/video-canvas.h"

/* From this many screen pixels per image pixel on, pixels are shown as squares. */
#define BLOCKY_SCALE 4
/* Gates are faded out from this radius, and dropped at the next, in units of the canvas. */
#define LARGE_GATE 60
#define HUGE_GATE 1e4

static uint32_t
block_mean (const PelImage *image, int x, int y, int block)
{
  uint32_t sum = 0;
  for (int row = y; row < y + block; row++)
    for (int column = x; column < x + block; column++)
      sum += image->pixels[row * image->stride + column];
  return sum / (uint32_t) (block * block);
}

/* Adds the colour of a cell, which may be NULL, to a grey pixel. */
static uint32_t
tint (uint32_t pixel, const uint8_t *cell)
{
  if (cell == NULL)
    return pixel;
  const int grey = (int) (pixel & 0xFF);
  const int cb = cell[0] - PEL_CHROMA_NEUTRAL, cr = cell[1] - PEL_CHROMA_NEUTRAL;
  const int red = grey + 359 * cr / 256, green = grey - (88 * cb + 183 * cr) / 256;
  const int blue = grey + 454 * cb / 256;
  return (uint32_t) (CLAMP (red, 0, 255) << 16 | CLAMP (green, 0, 255) << 8 | CLAMP (blue, 0, 255));
}

/* Grey to RGB, averaging blocks: cairo's own filter for shrinking is ten times slower. */
static void
convert (const PelImage *image, int block, cairo_surface_t *surface)
{
  const int width = image->width_px / block, height = image->height_px / block;
  const ptrdiff_t stride = cairo_image_surface_get_stride (surface);
  cairo_surface_flush (surface);
  unsigned char *data = cairo_image_surface_get_data (surface);
  for (int y = 0; data != NULL && y < height; y++) {
    uint32_t *out = (void *) (data + y * stride);
    const uint8_t *in = image->pixels + y * image->stride;
    if (block == 1)
      for (int x = 0; x < width; x++)
        out[x] = in[x] * 0x010101U;
    else
      for (int x = 0; x < width; x++)
        out[x] = block_mean (image, x * block, y * block, block) * 0x010101U;
    for (int x = 0; image->chroma != NULL && x < width; x++)
      out[x] = tint (out[x], pel_chroma_at (image, x * block + block / 2, y * block + block / 2));
  }
  cairo_surface_mark_dirty (surface);
}

void
pel_video_draw_image (cairo_t *cr, const PelImage *image, PelPlacement placement,
                      double device_scale, cairo_surface_t **buffer)
{
  const double scale = placement.scale * device_scale;
  const int block = (int) fmax (1, fmin (1 / scale, MIN (image->width_px, image->height_px)));
  const int width = image->width_px / block, height = image->height_px / block;
  if (*buffer == NULL || cairo_image_surface_get_width (*buffer) != width
      || cairo_image_surface_get_height (*buffer) != height) {
    g_clear_pointer (buffer, cairo_surface_destroy);
    *buffer = cairo_image_surface_create (CAIRO_FORMAT_RGB24, width, height);
  }
  convert (image, block, *buffer);

  cairo_save (cr);
  cairo_rectangle (cr, round (placement.x), round (placement.y),
                   round (placement.scale * image->width_px),
                   round (placement.scale * image->height_px));
  cairo_translate (cr, placement.x, placement.y);
  cairo_scale (cr, placement.scale * block, placement.scale * block);
  cairo_set_source_surface (cr, *buffer, 0, 0);
  cairo_pattern_set_extend (cairo_get_source (cr), CAIRO_EXTEND_PAD);
  cairo_pattern_set_filter (cairo_get_source (cr),
                            scale >= BLOCKY_SCALE ? CAIRO_FILTER_NEAREST : CAIRO_FILTER_BILINEAR);
  cairo_fill (cr);
  cairo_restore (cr);
}

static bool
is_near_view (const Canvas *canvas, Point p, double margin)
{
  return p.x > canvas->left - margin && p.x < canvas->right + margin && p.y > canvas->top - margin
         && p.y < canvas->bottom + margin;
}

static PelUse
use_of (const PelSnapshotCorner *corner)
{
  return corner->feature.rejected ? PEL_USE_REJECTED : corner->observation.use;
}

static const struct {
  PelVideoLayer layer;
  PelGlyph glyph;
  PelInk ink;
  double radius;
} marks[] = {
  [PEL_USE_TRACKED] = { PEL_VIDEO_CORNERS, PEL_GLYPH_CROSS, PEL_INK_CORNER, 3 },
  [PEL_USE_LANDMARK] = { PEL_VIDEO_LANDMARKS, PEL_GLYPH_DIAMOND, PEL_INK_LANDMARK, 4.5 },
  [PEL_USE_REJECTED] = { PEL_VIDEO_REJECTED, PEL_GLYPH_SALTIRE, PEL_INK_TROUBLE, 5 },
};

PelVideoLayer
pel_video_corner_layer (const PelSnapshotCorner *corner)
{
  return marks[use_of (corner)].layer;
}

static void
draw_tail (const Canvas *canvas, const PelSnapshotCorner *corner)
{
  const Point head = place (canvas, corner->feature.u_px, corner->feature.v_px);
  if (corner->tail_count == 0 || !is_near_view (canvas, head, 100 * canvas->placement.scale))
    return;
  cairo_move_to (canvas->cr, head.x, head.y);
  for (int i = 0; i < corner->tail_count; i++) {
    const Point p = place (canvas, corner->tail_px[i][0], corner->tail_px[i][1]);
    cairo_line_to (canvas->cr, p.x, p.y);
  }
  stroke (canvas->cr, marks[use_of (corner)].ink, 0.6, 1);
}

void
pel_video_draw_gate (const Canvas *canvas, const PelSnapshotCorner *corner, double gate_chi2,
                     double width)
{
  const PelObservation *observation = &corner->observation;
  if (!observation->has_prediction)
    return;
  const float *S = observation->innovation_covariance_px2;
  const double scale = canvas->placement.scale;
  const Point centre = place (canvas, observation->predicted_px[0], observation->predicted_px[1]);
  PelEllipse gate;
  if (!pel_ellipse_from_covariance (centre.x, centre.y, (double[]){ S[0], S[1], S[2] },
                                    gate_chi2 * scale * scale, &gate)
      || gate.major > HUGE_GATE || !is_near_view (canvas, centre, gate.major))
    return;

  cairo_t *cr = canvas->cr;
  const Point measured = place (canvas, corner->feature.u_px, corner->feature.v_px);
  cairo_move_to (cr, measured.x, measured.y);
  cairo_line_to (cr, centre.x, centre.y);
  cairo_rectangle (cr, centre.x - 0.5, centre.y - 0.5, 1, 1);
  cairo_save (cr);
  cairo_translate (cr, gate.x, gate.y);
  cairo_rotate (cr, gate.angle_rad);
  cairo_scale (cr, fmax (gate.major, 0.1), fmax (gate.minor, 0.1));
  cairo_new_sub_path (cr);
  cairo_arc (cr, 0, 0, 1, 0, 2 * M_PI);
  cairo_restore (cr);
  stroke (cr, PEL_INK_ESTIMATE, fmax (0.4, fmin (1, LARGE_GATE / gate.major)), width);
}

void
pel_video_draw_mark (const Canvas *canvas, const PelSnapshotCorner *corner)
{
  const PelUse use = use_of (corner);
  Point p = place (canvas, corner->feature.u_px, corner->feature.v_px);
  if (!is_near_view (canvas, p, 10))
    return;

  /* Strokes of whole screen pixels, placed on them, are sharp, and quicker to draw. */
  const double pixels = round (1.5 * canvas->device_scale), half = pixels / 2;
  p.x = (round (p.x * canvas->device_scale - half) + half) / canvas->device_scale;
  p.y = (round (p.y * canvas->device_scale - half) + half) / canvas->device_scale;
  const double width = use == PEL_USE_TRACKED ? pixels / canvas->device_scale : 1.5;
  const double radius = marks[use].radius + (canvas->placement.scale > 1.5 ? 2 : 0);

  cairo_t *cr = canvas->cr;
  pel_glyph_trace (cr, marks[use].glyph, p.x, p.y, radius);
  cairo_set_source_rgba (cr, 0, 0, 0, 0.4); /* a rim, for bright scenes */
  cairo_set_line_width (cr, width + 2);
  cairo_stroke_preserve (cr);
  stroke (cr, marks[use].ink, 1, width);
}

void
pel_video_draw_overlay (cairo_t *cr, const PelSnapshot *snapshot, PelPlacement placement,
                        double device_scale, unsigned layers)
{
  Canvas canvas = { .cr = cr, .placement = placement, .device_scale = device_scale };
  cairo_clip_extents (cr, &canvas.left, &canvas.top, &canvas.right, &canvas.bottom);
  const PelSnapshotCorner *corners = snapshot->corners;

  cairo_save (cr);
  cairo_set_line_join (cr, CAIRO_LINE_JOIN_BEVEL);
  for (int i = 0; (layers & 1U << PEL_VIDEO_TAILS) && i < snapshot->corner_count; i++)
    if (layers & 1U << pel_video_corner_layer (&corners[i]))
      draw_tail (&canvas, &corners[i]);
  for (int i = 0; (layers & 1U << PEL_VIDEO_GATES) && i < snapshot->corner_count; i++)
    pel_video_draw_gate (&canvas, &corners[i], snapshot->gate_chi2, 1.25);
  cairo_set_line_join (cr, CAIRO_LINE_JOIN_MITER);
  cairo_set_line_cap (cr, CAIRO_LINE_CAP_SQUARE);
  for (int i = 0; i < snapshot->corner_count; i++)
    if (layers & 1U << pel_video_corner_layer (&corners[i]))
      pel_video_draw_mark (&canvas, &corners[i]);
  cairo_restore (cr);
}

void
pel_video_draw_field (cairo_t *cr, const PelViewport *viewport)
{
  const PelPlacement placement = pel_viewport_place (viewport);
  cairo_rectangle (cr, round (placement.x), round (placement.y),
                   round (placement.scale * viewport->image_width_px),
                   round (placement.scale * viewport->image_height_px));
  cairo_set_source_rgb (cr, 0.14, 0.14, 0.16);
  cairo_fill (cr);
}
