#include "widgets/allan-plot.h"

#include "widgets/common/paint.h"
#include "widgets/common/theme.h"

#include <glib/gi18n-lib.h>

#define LEFT 58
#define RIGHT 24
#define TOP 34
#define BOTTOM 48
#define LEAST_DEVIATION 1e-12

struct _PelAllanPlot {
  GtkDrawingArea parent_instance;
  int count;
  double tau_s[PEL_ALLAN_POINTS];
  PelAllanCurve curve;
};

G_DEFINE_FINAL_TYPE (PelAllanPlot, pel_allan_plot, GTK_TYPE_DRAWING_AREA)

/* The ranges are in whole decades. */
typedef struct {
  cairo_t *cr;
  PangoLayout *layout;
  double width, height;
  int left, right, bottom, top;
} Frame;

static double
decades (double value)
{
  return log10 (fmin (fmax (value, LEAST_DEVIATION), 1 / LEAST_DEVIATION));
}

static double
x_of (const Frame *frame, double decade)
{
  return LEFT + frame->width * (decade - frame->left) / (frame->right - frame->left);
}

static double
y_of (const Frame *frame, double decade)
{
  return TOP + frame->height * (frame->top - decade) / (frame->top - frame->bottom);
}

static void
set_ink (const Frame *frame, PelInk ink, double alpha)
{
  pel_palette_set_source (pel_theme_palette (), frame->cr, ink, alpha);
}

static void
fit_ranges (const PelAllanPlot *self, Frame *frame)
{
  double low = INFINITY, high = -INFINITY;
  for (int i = 0; i < self->count; i++)
    for (int axis = 0; axis < 3; axis++) {
      low = fmin (low, decades (self->curve.deviation[i][axis]));
      high = fmax (high, decades (self->curve.deviation[i][axis]));
    }
  frame->left = (int) floor (decades (self->tau_s[0]));
  frame->right = (int) floor (decades (self->tau_s[self->count - 1])) + 1;
  frame->bottom = (int) floor (low);
  frame->top = (int) floor (high) + 1;
}

static void
draw_grid (const Frame *frame, bool is_across)
{
  const int first = is_across ? frame->left : frame->bottom;
  const int last = is_across ? frame->right : frame->top;
  cairo_set_line_width (frame->cr, 1);
  for (int decade = first; decade <= last; decade++) {
    for (int step = 1; step < (decade < last ? 10 : 2); step++) {
      const double at = decade + log10 (step);
      cairo_move_to (frame->cr, is_across ? round (x_of (frame, at)) + 0.5 : LEFT,
                     is_across ? TOP : round (y_of (frame, at)) + 0.5);
      cairo_rel_line_to (frame->cr, is_across ? 0 : frame->width, is_across ? frame->height : 0);
      set_ink (frame, PEL_INK_FOREGROUND, step == 1 ? 0.22 : 0.06);
      cairo_stroke (frame->cr);
    }
    g_autofree char *text =
        is_across ? g_strdup_printf ("%g", pow (10, decade)) : g_strdup_printf ("1e%d", decade);
    set_ink (frame, PEL_INK_FOREGROUND, 0.7);
    if (is_across)
      pel_text_paint (frame->cr, frame->layout, text, x_of (frame, decade),
                      TOP + frame->height + 13, 0.5);
    else
      pel_text_paint (frame->cr, frame->layout, text, LEFT - 8, y_of (frame, decade), 1);
  }
}

/* Adds an entry to the legend, in the present ink and dash, and moves x past it. */
static void
draw_key (const Frame *frame, const char *text, double *x)
{
  cairo_move_to (frame->cr, *x, TOP / 2.0);
  cairo_rel_line_to (frame->cr, 18, 0);
  cairo_stroke (frame->cr);
  set_ink (frame, PEL_INK_FOREGROUND, 0.8);
  *x += 38 + pel_text_paint (frame->cr, frame->layout, text, *x + 23, TOP / 2.0, 0);
  cairo_new_path (frame->cr);
}

/* The line σ = at_one_s · τ^slope. */
static void
draw_law (const Frame *frame, double at_one_s, double slope, double dash)
{
  cairo_t *cr = frame->cr;
  cairo_set_line_width (cr, 1.5);
  cairo_set_dash (cr, (double[]){ dash, 3 }, 2, 0);
  set_ink (frame, PEL_INK_FOREGROUND, 0.8);
  cairo_save (cr);
  cairo_rectangle (cr, LEFT, TOP, frame->width, frame->height);
  cairo_clip (cr);
  cairo_move_to (cr, LEFT, y_of (frame, decades (at_one_s) + slope * frame->left));
  cairo_line_to (cr, LEFT + frame->width, y_of (frame, decades (at_one_s) + slope * frame->right));
  cairo_stroke (cr);
  cairo_restore (cr);
}

static void
draw (GtkDrawingArea *area, cairo_t *cr, int width, int height, gpointer data)
{
  const PelAllanPlot *self = PEL_ALLAN_PLOT (area);
  if (self->count == 0)
    return;
  g_autoptr (PangoLayout) layout = pel_text_layout_new (
      cr, pango_context_get_font_description (gtk_widget_get_pango_context (GTK_WIDGET (area))));
  Frame frame = {
    .cr = cr, .layout = layout, .width = width - LEFT - RIGHT, .height = height - TOP - BOTTOM
  };
  fit_ranges (self, &frame);
  draw_grid (&frame, true);
  draw_grid (&frame, false);
  pel_text_paint (cr, layout, _ ("Averaging time (s)"), LEFT + frame.width / 2, height - 15, 0.5);
  cairo_new_path (cr);

  double key_x = LEFT;
  cairo_set_line_width (cr, 2);
  for (int axis = 0; axis < 3; axis++) {
    for (int i = 0; i < self->count; i++)
      cairo_line_to (cr, x_of (&frame, decades (self->tau_s[i])),
                     y_of (&frame, decades (self->curve.deviation[i][axis])));
    set_ink (&frame, PEL_INK_X + axis, 1);
    cairo_stroke (cr);
    draw_key (&frame, (const char *[]){ "x", "y", "z" }[axis], &key_x);
  }
  if (!self->curve.at_rest)
    return;
  draw_law (&frame, self->curve.noise, -0.5, 7);
  draw_key (&frame, _ ("Noise"), &key_x);
  if (self->curve.has_walk) {
    draw_law (&frame, self->curve.walk / sqrt (3), 0.5, 2);
    draw_key (&frame, _ ("Walk"), &key_x);
  }
}

void
pel_allan_plot_set_curve (PelAllanPlot *self, const PelAllanResult *result,
                          const PelAllanCurve *curve)
{
  self->count = result->point_count;
  memcpy (self->tau_s, result->tau_s, sizeof self->tau_s);
  self->curve = *curve;
  gtk_widget_queue_draw (GTK_WIDGET (self));
}

static void
pel_allan_plot_class_init (PelAllanPlotClass *klass)
{
  gtk_widget_class_set_accessible_role (GTK_WIDGET_CLASS (klass), GTK_ACCESSIBLE_ROLE_IMG);
}

static void
pel_allan_plot_init (PelAllanPlot *self)
{
  pel_theme_follow (GTK_WIDGET (self));
  gtk_drawing_area_set_draw_func (GTK_DRAWING_AREA (self), draw, NULL, NULL);
}
