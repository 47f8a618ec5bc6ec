#include "widgets/trail/residuals.h"

#include "estimator/math/stats.h"
#include "estimator/timeline.h"
#include "widgets/common/ticks.h"

#include <glib/gi18n-lib.h>

#define MAX_COLUMNS 256
#define LABEL_WIDTH 12
#define STRIP_GAP 4

/* What falls in one pixel's width, along one axis of the image. */
typedef struct {
  double x;
  double low_px, high_px, sigma_px;
  bool has_rejected;
} Column;

typedef struct {
  int count;
  Column columns[MAX_COLUMNS];
} Strip;

static double
residual_px (const PelTrailPoint *point, int axis)
{
  const float measured_px = axis == 0 ? point->feature.u_px : point->feature.v_px;
  return (double) measured_px - point->observation.predicted_px[axis];
}

static bool
has_residual (const PelTrailPoint *point)
{
  return point->observation.has_prediction
         && isfinite (residual_px (point, 0) + residual_px (point, 1));
}

double
pel_residuals_rms_px (const PelTrail *trail)
{
  double sum_px2 = 0;
  int count = 0;
  for (int i = 0; i < trail->count; i++)
    if (has_residual (&trail->points[i])) {
      const double u_px = residual_px (&trail->points[i], 0);
      const double v_px = residual_px (&trail->points[i], 1);
      sum_px2 += u_px * u_px + v_px * v_px;
      count++;
    }
  return count > 0 ? sqrt (sum_px2 / count) : NAN;
}

/* From the first residual to the last. */
static PelInterval
span_of (const PelTrail *trail)
{
  int first = 0, last = trail->count - 1;
  while (first < last && !has_residual (&trail->points[first]))
    first++;
  while (last > first && !has_residual (&trail->points[last]))
    last--;
  return (PelInterval){ trail->points[first].time_ns, trail->points[last].time_ns };
}

static double
x_of (PelInterval span, int64_t time_ns, double width)
{
  const double share =
      (double) (time_ns - span.from_ns) / (double) MAX (span.to_ns - span.from_ns, 1);
  return LABEL_WIDTH + 2 + (width - LABEL_WIDTH - 4) * share;
}

static void
gather (Strip *strip, const PelTrail *trail, int axis, double width)
{
  const double spacing = fmax (1, width / (MAX_COLUMNS - 1));
  const PelInterval span = span_of (trail);
  strip->count = 0;
  for (int i = 0; i < trail->count; i++) {
    const PelTrailPoint *point = &trail->points[i];
    if (!has_residual (point))
      continue;
    const double x = x_of (span, point->time_ns, width), r_px = residual_px (point, axis);
    if (strip->count == 0
        || (strip->count < MAX_COLUMNS && x >= strip->columns[strip->count - 1].x + spacing))
      strip->columns[strip->count++] = (Column){ x, r_px, r_px, 0, false };
    Column *column = &strip->columns[strip->count - 1];
    const double variance_px2 = point->observation.innovation_covariance_px2[axis == 0 ? 0 : 2];
    column->low_px = fmin (column->low_px, r_px);
    column->high_px = fmax (column->high_px, r_px);
    column->sigma_px = fmax (column->sigma_px, sqrt (fmax (variance_px2, 0)));
    column->has_rejected |= point->feature.rejected || point->observation.use == PEL_USE_REJECTED;
  }
}

/* Room for most of it: a new landmark's first σ would flatten all the rest. */
static double
reach_px (const Strip *strip)
{
  double sizes_px[MAX_COLUMNS];
  for (int i = 0; i < strip->count; i++) {
    const Column *column = &strip->columns[i];
    sizes_px[i] = fmax (1.2 * column->sigma_px, fmax (column->high_px, -column->low_px));
  }
  return strip->count > 0 ? pel_quantile (sizes_px, (size_t) strip->count, 0.85) : 0;
}

/* About y = 0, within ±`half`. */
static void
draw_strip (cairo_t *cr, const PelPalette *palette, const Strip *strip, double half,
            double limit_px)
{
  const double scale = half / limit_px;
  for (int i = 0; i < 2 * strip->count; i++) {
    const bool is_top = i < strip->count;
    const Column *column = &strip->columns[is_top ? i : 2 * strip->count - 1 - i];
    cairo_line_to (cr, column->x, (is_top ? -scale : scale) * fmin (column->sigma_px, limit_px));
  }
  pel_palette_set_source (palette, cr, PEL_INK_ESTIMATE, 0.22);
  cairo_fill (cr);
  cairo_set_line_cap (cr, CAIRO_LINE_CAP_ROUND);
  for (int i = 0; i < strip->count; i++) {
    const Column *column = &strip->columns[i];
    cairo_move_to (cr, column->x, -scale * CLAMP (column->low_px, -limit_px, limit_px));
    cairo_line_to (cr, column->x, -scale * CLAMP (column->high_px, -limit_px, limit_px));
    pel_palette_set_source (palette, cr, column->has_rejected ? PEL_INK_TROUBLE : PEL_INK_ESTIMATE,
                            1);
    cairo_set_line_width (cr, column->has_rejected ? 4 : 2);
    cairo_stroke (cr);
  }
}

void
pel_residuals_draw (cairo_t *cr, PangoLayout *layout, const PelPalette *palette,
                    const PelTrail *trail, int64_t now_ns, double width, double height)
{
  const PelInterval span = span_of (trail);
  Strip strips[2];
  gather (&strips[0], trail, 0, width);
  gather (&strips[1], trail, 1, width);
  const double limit_px =
      pel_tick_step (fmin (fmax (fmax (reach_px (&strips[0]), reach_px (&strips[1])), 0.1), 1e4));
  char number[PEL_NUMBER_SIZE];
  g_autofree char *caption =
      g_strdup_printf (_ ("Band ±σ, scale ±%s px"),
                       pel_format_number (number, limit_px, pel_tick_decimals (limit_px)));
  int caption_height;
  pango_layout_set_text (layout, caption, -1);
  pango_layout_get_pixel_size (layout, NULL, &caption_height);
  pel_palette_set_source (palette, cr, PEL_INK_FOREGROUND, 0.65);
  pel_text_paint (cr, layout, caption, width, height - caption_height / 2.0, 1);

  const double half = floor ((height - caption_height - 2 * STRIP_GAP) / 4);
  for (int axis = 0; axis < 2; axis++) {
    cairo_save (cr);
    cairo_translate (cr, 0, 2 + half + axis * (2 * half + STRIP_GAP));
    pel_palette_set_source (palette, cr, PEL_INK_FOREGROUND, 0.65);
    pel_text_paint (cr, layout, axis == 0 ? "u" : "v", 0, 0, 0);
    if (pel_interval_holds (span, now_ns))
      cairo_rectangle (cr, round (x_of (span, now_ns, width)), -half, 1, 2 * half);
    cairo_fill (cr);
    pel_palette_set_source (palette, cr, PEL_INK_FOREGROUND, 0.05);
    cairo_rectangle (cr, LABEL_WIDTH, -half, width - LABEL_WIDTH, 2 * half);
    cairo_fill (cr);
    draw_strip (cr, palette, &strips[axis], half, limit_px);
    cairo_restore (cr);
  }
}
