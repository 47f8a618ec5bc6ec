#include "app/tuning/sweep-figure.h"

#include <glib/gi18n-lib.h>

#define FONT_SIZE 13.0
#define MARGIN_LEFT 112.0
#define MARGIN_TOP 44.0
#define MARGIN_BOTTOM 60.0
#define MARGIN_RIGHT 28.0
#define KEY_WIDTH 84.0
#define MARKER_RADIUS 4.5
#define TICKS 7
#define LABEL_ROOM 62.0
/* Values that span more than this factor get a logarithmic scale. */
#define LOG_SPAN 8.0

typedef struct {
  double r, g, b;
} Colour;

typedef struct {
  const PelSweep *sweep;
  const PelSweepLook *look;
  cairo_t *cr;
  double left, top, width, height; /* of the plotting area */
  int columns, rows;
  /* The scale is linear in a value, in its logarithm, or in that of its distance from `ceiling`. */
  bool is_log;
  double ceiling, low, high;
} Figure;

static Figure
lay_out (const PelSweep *sweep, const PelSweepLook *look)
{
  const double right = MARGIN_RIGHT + (sweep->axis_count > 1 ? KEY_WIDTH : 0);
  return (Figure){ .sweep = sweep,
                   .look = look,
                   .left = MARGIN_LEFT,
                   .top = MARGIN_TOP,
                   .width = fmax (look->width - MARGIN_LEFT - right, 1),
                   .height = fmax (look->height - MARGIN_TOP - MARGIN_BOTTOM, 1),
                   .columns = sweep->axes[0].count,
                   .rows = sweep->axis_count > 1 ? sweep->axes[1].count : 1,
                   .ceiling = NAN };
}

static double
value_at (const Figure *figure, int point)
{
  return pel_sweep_value (figure->sweep, point, figure->sweep->measure);
}

static double
warp (const Figure *figure, double value)
{
  if (!isnan (figure->ceiling))
    return -log (figure->ceiling - value);
  return figure->is_log ? log (value) : value;
}

static double
unwarp (const Figure *figure, double share)
{
  const double warped = figure->low + share * (figure->high - figure->low);
  if (!isnan (figure->ceiling))
    return figure->ceiling - exp (-warped);
  return figure->is_log ? exp (warped) : warped;
}

static double
share_of (const Figure *figure, double value)
{
  return (warp (figure, value) - figure->low) / (figure->high - figure->low);
}

static void
fit_scale (Figure *figure)
{
  double low = INFINITY, high = -INFINITY;
  for (int i = 0; i < figure->columns * figure->rows; i++) {
    low = fmin (low, value_at (figure, i));
    high = fmax (high, value_at (figure, i));
  }
  if (!(low < high)) {
    const double middle = isfinite (low) ? low : 0.5, reach = fmax (fabs (middle), 1e-3) / 2;
    low = middle - reach;
    high = middle + reach;
  } else if (figure->sweep->measure == PEL_MEASURE_LIKELIHOOD) {
    /* It falls so steeply far from its peak that the peak would else look flat. */
    figure->ceiling = high + fmin ((high - low) / 20, 0.02);
  } else {
    figure->is_log = low > 0 && high > LOG_SPAN * low;
  }
  const double pad = figure->rows > 1 ? 0 : (warp (figure, high) - warp (figure, low)) / 16;
  figure->low = warp (figure, low) - pad;
  figure->high = warp (figure, high) + pad;
}

static void
set_ink (const Figure *figure, double alpha)
{
  const double grey = figure->look->is_dark ? 1 : 0.1;
  cairo_set_source_rgba (figure->cr, grey, grey, grey, alpha);
}

/* Centred on y. `align` is 0 to start at x, and 1 to end there. */
static void
paint_text (cairo_t *cr, const char *text, double x, double y, double align)
{
  cairo_text_extents_t extents;
  cairo_text_extents (cr, text, &extents);
  cairo_move_to (cr, x - align * extents.x_advance, y + 0.36 * FONT_SIZE);
  cairo_show_text (cr, text);
  cairo_new_path (cr);
}

static void
paint_upright (const Figure *figure, const char *text)
{
  cairo_save (figure->cr);
  cairo_translate (figure->cr, 1.3 * FONT_SIZE, figure->top + figure->height / 2);
  cairo_rotate (figure->cr, -G_PI / 2);
  paint_text (figure->cr, text, 0, 0, 0.5);
  cairo_restore (figure->cr);
}

char *
pel_sweep_axis_label (PelParamId id)
{
  const PelParamInfo *info = pel_param_info (id);
  return *info->unit == '\0' ? g_strdup (_ (info->label))
                             : g_strdup_printf ("%s (%s)", _ (info->label), info->unit);
}

char *
pel_sweep_value_text (PelParamId id, double value)
{
  const PelParamScale scale = pel_param_info (id)->scale;
  return scale == PEL_SCALE_LINEAR || scale == PEL_SCALE_LOG ? g_strdup_printf ("%.4g", value)
                                                             : pel_param_format (id, value);
}

static double
column_x (const Figure *figure, int column)
{
  return figure->left + (column + 0.5) * figure->width / figure->columns;
}

static double
height_y (const Figure *figure, double share)
{
  return figure->top + (1 - share) * figure->height;
}

/* A round number near this share of the scale. */
static double
round_near (const Figure *figure, double share)
{
  const bool is_even = !figure->is_log && isnan (figure->ceiling);
  const double value = unwarp (figure, share);
  const double reach = (unwarp (figure, share + 1.0 / TICKS) - value) * (is_even ? 1 : 0.5);
  const double decade = pow (10, floor (log10 (reach)));
  const double unit = decade
                      * (reach <= 2 * decade   ? 2
                         : reach <= 5 * decade ? 5
                                               : 10)
                      / (is_even ? 1 : 2);
  return unit * round (value / unit) + 0.0;
}

/* Labels the measure's scale, and for a curve draws the grid. */
static void
draw_scale (const Figure *figure, double x, double align)
{
  double last_y = INFINITY;
  for (int i = 0; i <= TICKS; i++) {
    const double value = round_near (figure, (double) i / TICKS), share = share_of (figure, value);
    const double y = round (height_y (figure, share));
    if (!(share >= 0 && share <= 1 && last_y - y > 1.5 * FONT_SIZE))
      continue;
    last_y = y;
    char text[32];
    g_snprintf (text, sizeof text, "%.6g", value);
    set_ink (figure, 0.7);
    paint_text (figure->cr, text, x, y, align);
    set_ink (figure, figure->rows > 1 ? 0 : 0.12);
    cairo_rectangle (figure->cr, figure->left, y, figure->width, 1);
    cairo_fill (figure->cr);
  }
}

static void
draw_axes (const Figure *figure)
{
  const double bottom = figure->top + figure->height;
  for (int a = 0; a < figure->sweep->axis_count; a++) {
    const PelSweepAxis *axis = &figure->sweep->axes[a];
    const double room = a == 0 ? figure->width / LABEL_ROOM : figure->height / (1.6 * FONT_SIZE);
    set_ink (figure, 0.7);
    for (int i = 0; i < axis->count; i += (int) ceil (axis->count / room)) {
      g_autofree char *text = pel_sweep_value_text (axis->id, axis->values[i]);
      if (a == 0)
        paint_text (figure->cr, text, column_x (figure, i), bottom + 1.2 * FONT_SIZE, 0.5);
      else
        paint_text (figure->cr, text, figure->left - 8, height_y (figure, (i + 0.5) / axis->count),
                    1);
    }
    g_autofree char *label = pel_sweep_axis_label (axis->id);
    set_ink (figure, 1);
    if (a == 0)
      paint_text (figure->cr, label, figure->left + figure->width / 2, bottom + 3.1 * FONT_SIZE,
                  0.5);
    else
      paint_upright (figure, label);
  }
}

static void
trace_cross (cairo_t *cr, double x, double y)
{
  for (int sign = -1; sign <= 1; sign += 2) {
    cairo_move_to (cr, x - MARKER_RADIUS, y - sign * MARKER_RADIUS);
    cairo_rel_line_to (cr, 2 * MARKER_RADIUS, 2 * sign * MARKER_RADIUS);
  }
}

static void
trace_star (cairo_t *cr, double x, double y)
{
  cairo_new_sub_path (cr);
  for (int i = 0; i < 10; i++) {
    const double radius = (i % 2 == 0 ? 2.2 : 0.95) * MARKER_RADIUS;
    cairo_line_to (cr, x + radius * sin (i * G_PI / 5), y - radius * cos (i * G_PI / 5));
  }
  cairo_close_path (cr);
}

/* A star for the best, a cross for no value, a ring for a partial path, and else perhaps a dot. */
static void
draw_marker (const Figure *figure, int point, int best, double x, double y)
{
  cairo_t *cr = figure->cr;
  const bool is_partial = pel_sweep_is_partial (figure->sweep, point);
  const bool has_value = !isnan (value_at (figure, point));
  if (!has_value)
    trace_cross (cr, x, y);
  else if (point == best)
    trace_star (cr, x, y);
  else if (is_partial || figure->rows == 1)
    cairo_arc (cr, x, y, MARKER_RADIUS, 0, 2 * G_PI);
  (is_partial || !has_value ? cairo_stroke : cairo_fill) (cr);
}

static void
draw_curve (const Figure *figure, int best)
{
  cairo_t *cr = figure->cr;
  const double worst_share = figure->sweep->measure == PEL_MEASURE_ERROR ? 0.98 : 0.02;
  draw_scale (figure, figure->left - 8, 1);
  const Colour blue =
      figure->look->is_dark ? (Colour){ 0.34, 0.71, 0.91 } : (Colour){ 0, 0.45, 0.7 };
  cairo_set_source_rgb (cr, blue.r, blue.g, blue.b);
  for (int i = 0; i < figure->columns; i++)
    if (isnan (value_at (figure, i)))
      cairo_new_sub_path (cr);
    else
      cairo_line_to (cr, column_x (figure, i),
                     height_y (figure, share_of (figure, value_at (figure, i))));
  cairo_stroke (cr);
  for (int i = 0; i < figure->columns; i++) {
    const double value = value_at (figure, i);
    if (figure->sweep->points[i].is_done)
      draw_marker (figure, i, best, column_x (figure, i),
                   height_y (figure, isnan (value) ? worst_share : share_of (figure, value)));
  }
}

/* Even in lightness, from violet to yellow. Returns whether dark ink suits it. */
static bool
set_heat (const Figure *figure, double share)
{
  static const Colour stops[] = { { 0.27, 0.01, 0.33 },
                                  { 0.23, 0.32, 0.55 },
                                  { 0.13, 0.57, 0.55 },
                                  { 0.37, 0.79, 0.38 },
                                  { 0.99, 0.91, 0.14 } };
  share = CLAMP (figure->sweep->measure == PEL_MEASURE_ERROR ? 1 - share : share, 0, 1);
  const int i = MIN ((int) (4 * share), 3);
  const Colour *a = &stops[i], *b = a + 1;
  const double t = 4 * share - i;
  cairo_set_source_rgb (figure->cr, a->r + t * (b->r - a->r), a->g + t * (b->g - a->g),
                        a->b + t * (b->b - a->b));
  return share > 0.55;
}

static void
trace_cell (const Figure *figure, int point)
{
  const double width = figure->width / figure->columns, height = figure->height / figure->rows;
  const int column = point % figure->columns, row = point / figure->columns;
  const double x = round (figure->left + column * width),
               y = round (height_y (figure, 0) - (row + 1) * height);
  cairo_rectangle (figure->cr, x, y, round (figure->left + (column + 1) * width) - x - 1,
                   round (height_y (figure, 0) - row * height) - y - 1);
}

static void
draw_heat_map (const Figure *figure, int best)
{
  cairo_t *cr = figure->cr;
  for (int point = 0; point < figure->columns * figure->rows; point++) {
    const double value = value_at (figure, point);
    set_ink (figure, 0.06);
    const bool is_light =
        isnan (value) ? !figure->look->is_dark : set_heat (figure, share_of (figure, value));
    trace_cell (figure, point);
    cairo_fill (cr);
    const int row = point / figure->columns;
    cairo_set_source_rgba (cr, !is_light, !is_light, !is_light, 0.8);
    if (figure->sweep->points[point].is_done)
      draw_marker (figure, point, best, column_x (figure, point % figure->columns),
                   height_y (figure, (row + 0.5) / figure->rows));
  }
  const double x = figure->left + figure->width + 16;
  for (int y = 0; y + 2 < (int) figure->height; y += 2) {
    set_heat (figure, 1 - y / figure->height);
    cairo_rectangle (cr, x, figure->top + y, 14, 3);
    cairo_fill (cr);
  }
  draw_scale (figure, x + 20, 0);
}

static void
draw_legend (const Figure *figure, int best)
{
  bool has_partial = false, has_void = false;
  for (int i = 0; i < figure->columns * figure->rows; i++) {
    const bool is_void = figure->sweep->points[i].is_done && isnan (value_at (figure, i));
    has_void |= is_void;
    has_partial |= !is_void && pel_sweep_is_partial (figure->sweep, i);
  }
  const char *const labels[] = { has_void ? _ ("no value") : NULL,
                                 has_partial ? _ ("late or lost") : NULL,
                                 best >= 0 ? _ ("best") : NULL };
  cairo_t *cr = figure->cr;
  double x = figure->left + figure->width;
  set_ink (figure, 0.7);
  for (size_t i = 0; i < G_N_ELEMENTS (labels); i++) {
    if (labels[i] == NULL)
      continue;
    cairo_text_extents_t extents;
    cairo_text_extents (cr, labels[i], &extents);
    paint_text (cr, labels[i], x, MARGIN_TOP / 2, 1);
    x -= extents.x_advance + 14;
    if (i == 1)
      cairo_arc (cr, x, MARGIN_TOP / 2, MARKER_RADIUS, 0, 2 * G_PI);
    else
      (i == 0 ? trace_cross : trace_star) (cr, x, MARGIN_TOP / 2);
    (i == 2 ? cairo_fill : cairo_stroke) (cr);
    x -= 24;
  }
}

void
pel_sweep_draw (const PelSweep *sweep, const PelSweepLook *look, cairo_t *cr)
{
  Figure figure = lay_out (sweep, look);
  figure.cr = cr;
  fit_scale (&figure);
  const int best = pel_sweep_best (sweep);
  const char *font = look->font != NULL ? look->font : "sans-serif";
  cairo_save (cr);
  cairo_set_line_width (cr, 2);
  cairo_set_line_join (cr, CAIRO_LINE_JOIN_ROUND);
  cairo_set_font_size (cr, FONT_SIZE);
  cairo_select_font_face (cr, font, CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_BOLD);
  set_ink (&figure, 1);
  paint_text (cr, _ (pel_measure_info (sweep->measure)->label), figure.left, MARGIN_TOP / 2, 0);
  cairo_select_font_face (cr, font, CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
  draw_axes (&figure);
  draw_legend (&figure, best);
  (figure.rows > 1 ? draw_heat_map : draw_curve) (&figure, best);
  if (look->selected >= 0) {
    trace_cell (&figure, look->selected);
    set_ink (&figure, figure.rows > 1 ? 1 : 0.08);
    cairo_set_line_width (cr, 3);
    (figure.rows > 1 ? cairo_stroke : cairo_fill) (cr);
  }
  cairo_restore (cr);
}

int
pel_sweep_point_at (const PelSweep *sweep, const PelSweepLook *look, double x, double y)
{
  const Figure figure = lay_out (sweep, look);
  const double across = (x - figure.left) / figure.width, up = 1 - (y - figure.top) / figure.height;
  if (!(across >= 0 && across < 1 && up >= 0 && up < 1))
    return -1;
  return (int) (across * figure.columns) + figure.columns * (int) (up * figure.rows);
}
