#include "app/experiment/chart.h"

#include "widgets/common/ticks.h"

#include <glib/gi18n-lib.h>

#define WIDTH 800
#define LEFT 84
#define RIGHT (WIDTH - 28)
#define TOP 76
#define BOTTOM 396
#define LEGEND_TOP (BOTTOM + 68)
#define LINE_HEIGHT 20
#define LETTER_WIDTH 7.2 /* a generous mean, since the viewer chooses the font */
#define MAX_DECADES 12
#define LARGEST 1e100
#define INK "#2e2e32"
#define FAINT_INK "#66666c"

/* They stay apart for the colour-blind. */
static const char *const colours[] = { "#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                       "#e69f00", "#56b4e9", "#6a51a3", "#55555a" };
static const char *const dashes[] = { "none", "7 4", "2 3", "9 3 2 3" };

/* In decades where is_log. */
typedef struct {
  double low, high, step;
  bool is_log;
} Axis;

typedef struct {
  const PelChart *chart;
  GString *svg;
  Axis x, y;
} Drawing;

/* Like printf, with # for a double in any locale and $ for a string to be escaped. */
static void
put (GString *svg, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  for (const char *c = format; *c != '\0'; c++) {
    char number[G_ASCII_DTOSTR_BUF_SIZE];
    if (*c == '#') {
      g_string_append (svg,
                       g_ascii_formatd (number, sizeof number, "%.1f", va_arg (arguments, double)));
    } else if (*c == '$') {
      g_autofree char *text = g_markup_escape_text (va_arg (arguments, const char *), -1);
      g_string_append (svg, text);
    } else {
      g_string_append_c (svg, *c);
    }
  }
  va_end (arguments);
}

static void
put_label (GString *svg, double x, double y, const char *anchor, const char *text)
{
  put (svg, "<text x='#' y='#' text-anchor='$'>$</text>\n", x, y, anchor, text);
}

static const PelChartSeries *
series_at (const PelChart *chart, guint index)
{
  return &g_array_index (chart->series, PelChartSeries, index);
}

static const char *
colour_of (const PelChartSeries *series)
{
  return colours[series->colour % G_N_ELEMENTS (colours)];
}

/* Axes */

static void
include (Axis *axis, double value)
{
  value = axis->is_log ? log10 (value) : value;
  if (fabs (value) < LARGEST) {
    axis->low = fmin (axis->low, value);
    axis->high = fmax (axis->high, value);
  }
}

static void
round_outwards (Axis *axis)
{
  if (axis->low > axis->high)
    axis->low = axis->high = 0;
  if (axis->is_log)
    axis->low = fmax (axis->low, axis->high - MAX_DECADES);
  else
    include (axis, 0);
  if (axis->high - axis->low < 1e-12)
    axis->high = axis->low + 1;
  axis->step = axis->is_log ? 1 : pel_tick_step ((axis->high - axis->low) / 8);
  axis->low = floor (axis->low / axis->step) * axis->step;
  axis->high = ceil (axis->high / axis->step - 1e-9) * axis->step;
}

static void
fit_axes (Drawing *drawing)
{
  const PelChart *chart = drawing->chart;
  drawing->x = (Axis){ INFINITY, -INFINITY, 0, chart->has_log_x };
  drawing->y = (Axis){ INFINITY, -INFINITY, 0, chart->is_log };
  for (guint i = 0; i < chart->series->len; i++) {
    const PelChartSeries *series = series_at (chart, i);
    if (chart->has_boxes) {
      include (&drawing->y, series->box.min);
      include (&drawing->y, series->box.max);
    }
    for (guint j = 0; j < series->points->len; j++) {
      const PelChartPoint *point = &g_array_index (series->points, PelChartPoint, j);
      include (&drawing->x, point->x);
      include (&drawing->y, point->y);
      include (&drawing->y, point->high);
      if (!chart->is_log)
        include (&drawing->y, point->low);
    }
  }
  round_outwards (&drawing->x);
  round_outwards (&drawing->y);
}

static double
place (const Axis *axis, double value, double from, double to)
{
  const double share =
      ((axis->is_log ? log10 (value) : value) - axis->low) / (axis->high - axis->low);
  return from + (to - from) * fmin (fmax (share, 0), 1);
}

static double
x_of (const Drawing *drawing, double value)
{
  return place (&drawing->x, value, LEFT, RIGHT);
}

static double
y_of (const Drawing *drawing, double value)
{
  return place (&drawing->y, value, BOTTOM, TOP);
}

static void
draw_ticks (const Drawing *drawing, const Axis *axis)
{
  for (long i = 0; i <= lround ((axis->high - axis->low) / axis->step); i++) {
    const double tick = axis->low + (double) i * axis->step;
    const double value = axis->is_log ? pow (10, tick) : tick;
    char text[PEL_NUMBER_SIZE];
    pel_format_number (text, value, pel_tick_decimals (axis->is_log ? value : axis->step));
    if (axis == &drawing->y) {
      const double y = y_of (drawing, value);
      put (drawing->svg, "<path class='grid' d='M# #H#'/>\n", (double) LEFT, y, (double) RIGHT);
      put_label (drawing->svg, LEFT - 8, y + 4, "end", text);
    } else {
      const double x = x_of (drawing, value);
      put (drawing->svg, "<path class='grid' d='M# #V#'/>\n", x, (double) TOP, (double) BOTTOM);
      put_label (drawing->svg, x, BOTTOM + 19, "middle", text);
    }
  }
}

static void
draw_frame (const Drawing *drawing)
{
  const PelChart *chart = drawing->chart;
  GString *svg = drawing->svg;
  put (svg, "<text x='#' y='32' font-size='18' font-weight='bold'>$</text>\n", (double) LEFT,
       chart->title);
  put (svg, "<text x='#' y='53' fill='$'>$</text>\n", (double) LEFT, FAINT_INK, chart->subtitle);
  put (svg, "<text transform='translate(22 #) rotate(-90)' text-anchor='middle'>$</text>\n",
       (TOP + BOTTOM) / 2.0, chart->y_label);
  draw_ticks (drawing, &drawing->y);
  if (!chart->has_boxes) {
    draw_ticks (drawing, &drawing->x);
    put_label (svg, (LEFT + RIGHT) / 2.0, BOTTOM + 40, "middle", chart->x_label);
  }
  put (svg, "<path fill='none' stroke='$' d='M# #V#H#'/>\n", FAINT_INK, (double) LEFT, (double) TOP,
       (double) BOTTOM, (double) RIGHT);
  if (chart->series->len == 0)
    put_label (svg, (LEFT + RIGHT) / 2.0, (TOP + BOTTOM) / 2.0, "middle", _ ("No run has this."));
}

/* Data */

static void
open_line (GString *svg, const PelChartSeries *series)
{
  put (svg, "<path class='line' stroke='$' stroke-dasharray='$' d='", colour_of (series),
       dashes[series->dash % G_N_ELEMENTS (dashes)]);
}

static void
draw_band (const Drawing *drawing, const PelChartSeries *series)
{
  const int count = (int) series->points->len;
  const char *command = "M";
  put (drawing->svg, "<path fill='$' fill-opacity='0.13' d='", colour_of (series));
  for (int i = 0; i < 2 * count; i++) { /* out along the top, and back along the bottom */
    const PelChartPoint *point =
        &g_array_index (series->points, PelChartPoint, i < count ? i : 2 * count - 1 - i);
    if (!isfinite (point->high))
      continue;
    put (drawing->svg, "$# #", command, x_of (drawing, point->x),
         y_of (drawing, i < count ? point->high : point->low));
    command = "L";
  }
  put (drawing->svg, "'/>\n");
}

static void
draw_line (const Drawing *drawing, const PelChartSeries *series)
{
  const PelChartPoint *points = (const PelChartPoint *) (void *) series->points->data;
  open_line (drawing->svg, series);
  for (guint i = 0; i < series->points->len; i++)
    if (isfinite (points[i].y))
      put (drawing->svg, "$# #", i > 0 && isfinite (points[i - 1].y) ? "L" : "M",
           x_of (drawing, points[i].x), y_of (drawing, points[i].y));
  put (drawing->svg, "'/>\n");
  for (guint i = 0; drawing->chart->has_markers && i < series->points->len; i++)
    if (isfinite (points[i].y))
      put (drawing->svg, "<circle cx='#' cy='#' r='3.5' fill='$'/>\n", x_of (drawing, points[i].x),
           y_of (drawing, points[i].y), colour_of (series));
}

static double
slot_width (const PelChart *chart)
{
  return (double) (RIGHT - LEFT) / MAX (chart->series->len, 1);
}

static void
draw_box (const Drawing *drawing, const PelChartSeries *series, guint index)
{
  const PelSummary *box = &series->box;
  const double slot = slot_width (drawing->chart), x = LEFT + (index + 0.5) * slot;
  const double half = fmin (0.3 * slot, 36);
  const double top = y_of (drawing, box->q75), bottom = y_of (drawing, box->q25);
  GString *svg = drawing->svg;
  put (svg, "<g stroke='$' stroke-width='1.5'>\n", colour_of (series));
  put (svg, "<path d='M# #V#M# #V#M# #h#M# #h#'/>\n", x, top, y_of (drawing, box->max), x, bottom,
       y_of (drawing, box->min), x - half / 2, y_of (drawing, box->max), half, x - half / 2,
       y_of (drawing, box->min), half);
  put (svg, "<rect x='#' y='#' width='#' height='#' fill='$' fill-opacity='0.22'/>\n", x - half,
       top, 2 * half, bottom - top, colour_of (series));
  put (svg, "<path stroke-width='3' d='M# #h#'/>\n</g>\n", x - half, y_of (drawing, box->median),
       2 * half);
}

static double
longest_label (const PelChart *chart)
{
  double width = 0;
  for (guint i = 0; i < chart->series->len; i++)
    width = fmax (width, LETTER_WIDTH * (double) g_utf8_strlen (series_at (chart, i)->label, -1));
  return width;
}

/* These two return the height of the whole chart. */

static double
draw_boxes (const Drawing *drawing)
{
  const PelChart *chart = drawing->chart;
  const bool slants = longest_label (chart) > slot_width (chart);
  for (guint i = 0; i < chart->series->len; i++) {
    draw_box (drawing, series_at (chart, i), i);
    put (drawing->svg, "<text transform='translate(# #) rotate(#)' text-anchor='$'>$</text>\n",
         LEFT + (i + 0.5) * slot_width (chart), BOTTOM + 19.0, slants ? -45.0 : 0.0,
         slants ? "end" : "middle", series_at (chart, i)->label);
  }
  return BOTTOM + 40 + (slants ? 0.7 * longest_label (chart) : 0);
}

static double
draw_lines (const Drawing *drawing)
{
  const PelChart *chart = drawing->chart;
  for (guint i = 0; i < chart->series->len; i++)
    draw_band (drawing, series_at (chart, i));
  const double entry = longest_label (chart) + 52;
  const guint columns = MAX ((guint) ((RIGHT - LEFT) / entry), 1);
  double y = LEGEND_TOP;
  for (guint i = 0; i < chart->series->len; i++) {
    const PelChartSeries *series = series_at (chart, i);
    const guint row = i / columns;
    const double x = LEFT + entry * (i % columns);
    y = LEGEND_TOP + LINE_HEIGHT * row;
    draw_line (drawing, series);
    open_line (drawing->svg, series);
    put (drawing->svg, "M# #h26'/>\n", x, y - 4);
    put_label (drawing->svg, x + 33, y, "start", series->label);
  }
  return y + LINE_HEIGHT;
}

void
pel_chart_draw (const PelChart *chart, GString *svg)
{
  g_autoptr (GString) body = g_string_new (NULL);
  Drawing drawing = { .chart = chart, .svg = body };
  fit_axes (&drawing);
  draw_frame (&drawing);
  const double height = ceil (chart->has_boxes ? draw_boxes (&drawing) : draw_lines (&drawing));
  put (svg,
       "<svg xmlns='http://www.w3.org/2000/svg' width='#' height='#' viewBox='0 0 # #' "
       "font-family='sans-serif' font-size='13' fill='$'>\n<title>$</title>\n"
       "<style>.grid{stroke:$}.line{fill:none;stroke-width:1.8;stroke-linejoin:round}</style>\n"
       "<rect width='100%' height='100%' fill='white'/>\n",
       (double) WIDTH, height, (double) WIDTH, height, INK, chart->title, "#e4e4e8");
  g_string_append (svg, body->str);
  g_string_append (svg, "</svg>\n");
}
