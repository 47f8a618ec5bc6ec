#include "widgets/target-canvas.h"

#include "widgets/common/palette.h"
#include "widgets/video/video-draw.h"

typedef struct {
  double u_px, v_px, du_px, dv_px;
  PelInk ink;
} Mark;

struct _PelTargetCanvas {
  GtkDrawingArea parent_instance;
  PelImage *image;
  cairo_surface_t *buffer;
  GArray *marks;
  bool shows_coverage, shows_residuals;
  PelCaptureProgress progress;
};

G_DEFINE_FINAL_TYPE (PelTargetCanvas, pel_target_canvas, GTK_TYPE_DRAWING_AREA)

static bool
is_covered (const PelTargetCanvas *self, int row, int column)
{
  return row >= 0 && row < PEL_COVERAGE_ROWS && column >= 0 && column < PEL_COVERAGE_COLUMNS
         && self->progress.corners[row][column] > 0;
}

/* One tinted area, with a line round it that shows on any picture. */
static void
draw_coverage (const PelTargetCanvas *self, cairo_t *cr, double width, double height)
{
  const double across = width / PEL_COVERAGE_COLUMNS, down = height / PEL_COVERAGE_ROWS;
  for (int row = 0; row < PEL_COVERAGE_ROWS; row++)
    for (int column = 0; column < PEL_COVERAGE_COLUMNS; column++)
      if (is_covered (self, row, column))
        cairo_rectangle (cr, column * across, row * down, across, down);
  pel_palette_set_source (pel_palette_get (true), cr, PEL_INK_ESTIMATE, 0.2);
  cairo_fill (cr);
  for (int row = 0; row <= PEL_COVERAGE_ROWS; row++)
    for (int column = 0; column <= PEL_COVERAGE_COLUMNS; column++) {
      if (is_covered (self, row, column) != is_covered (self, row - 1, column))
        cairo_rectangle (cr, column * across - 1, row * down - 1, across + 2, 2);
      if (is_covered (self, row, column) != is_covered (self, row, column - 1))
        cairo_rectangle (cr, column * across - 1, row * down - 1, 2, down + 2);
    }
  pel_palette_set_source (pel_palette_get (true), cr, PEL_INK_ESTIMATE, 0.9);
  cairo_fill (cr);
}

static void
draw_marks (const PelTargetCanvas *self, cairo_t *cr, double scale, PelInk ink)
{
  for (guint i = 0; i < self->marks->len; i++) {
    const Mark *mark = &g_array_index (self->marks, Mark, i);
    if (mark->ink != ink)
      continue;
    cairo_move_to (cr, scale * (mark->u_px + 0.5), scale * (mark->v_px + 0.5));
    cairo_rel_line_to (cr, scale * mark->du_px, scale * mark->dv_px);
  }
  cairo_set_line_cap (cr, CAIRO_LINE_CAP_ROUND);
  if (!self->shows_residuals) {
    cairo_set_source_rgb (cr, 0, 0, 0);
    cairo_set_line_width (cr, 8);
    cairo_stroke_preserve (cr);
  }
  pel_palette_set_source (pel_palette_get (true), cr, ink, 1);
  cairo_set_line_width (cr, self->shows_residuals ? (ink == PEL_INK_TROUBLE ? 2.5 : 1.5) : 6);
  cairo_stroke (cr);
}

static void
draw (GtkDrawingArea *area, cairo_t *cr, int width, int height, gpointer data)
{
  PelTargetCanvas *self = PEL_TARGET_CANVAS (area);
  if (self->image == NULL || width <= 0 || height <= 0)
    return;
  PelViewport viewport = { .image_width_px = self->image->width_px,
                           .image_height_px = self->image->height_px,
                           .canvas_width = width,
                           .canvas_height = height };
  pel_viewport_fit (&viewport);
  const PelPlacement place = pel_viewport_place (&viewport);
  pel_video_draw_image (cr, self->image, place, gtk_widget_get_scale_factor (GTK_WIDGET (self)),
                        &self->buffer);
  const double across = place.scale * self->image->width_px,
               down = place.scale * self->image->height_px;
  cairo_translate (cr, place.x, place.y);
  if (self->shows_residuals) {
    cairo_rectangle (cr, 0, 0, across, down);
    cairo_set_source_rgba (cr, 0, 0, 0, 0.7);
    cairo_fill (cr);
  }
  if (self->shows_coverage)
    draw_coverage (self, cr, across, down);
  draw_marks (self, cr, place.scale, PEL_INK_ESTIMATE);
  draw_marks (self, cr, place.scale, PEL_INK_CORNER);
  draw_marks (self, cr, place.scale, PEL_INK_TROUBLE);
}

void
pel_target_canvas_set_image (PelTargetCanvas *self, PelImage *image)
{
  g_autoptr (PelImage) previous = self->image;
  self->image = image != NULL ? pel_image_ref (image) : NULL;
  self->shows_coverage = self->shows_residuals = false;
  g_array_set_size (self->marks, 0);
  gtk_widget_queue_draw (GTK_WIDGET (self));
}

void
pel_target_canvas_mark_view (PelTargetCanvas *self, const PelTargetView *view, bool is_kept,
                             const PelCaptureProgress *progress)
{
  self->shows_coverage = true;
  self->progress = *progress;
  for (guint i = 0; i < view->sightings->len; i++) {
    const double *uv_px = pel_target_view_at (view, i)->uv_px;
    const Mark mark = { uv_px[0], uv_px[1], 0, 0, is_kept ? PEL_INK_CORNER : PEL_INK_TROUBLE };
    g_array_append_val (self->marks, mark);
  }
}

void
pel_target_canvas_mark_residuals (PelTargetCanvas *self, const PelLensFit *fit, int chosen)
{
  self->shows_residuals = true;
  for (int v = 0; v < fit->view_count; v++)
    for (guint i = 0; i < fit->views[v].view->sightings->len; i++) {
      const double *uv_px = pel_target_view_at (fit->views[v].view, i)->uv_px;
      double residual_px[2];
      pel_lens_fit_residual (fit, v, i, residual_px);
      const Mark mark = { uv_px[0], uv_px[1], PEL_RESIDUAL_MAGNIFICATION * residual_px[0],
                          PEL_RESIDUAL_MAGNIFICATION * residual_px[1],
                          v == chosen ? PEL_INK_TROUBLE : PEL_INK_ESTIMATE };
      if (isfinite (mark.du_px + mark.dv_px))
        g_array_append_val (self->marks, mark);
    }
}

static void
pel_target_canvas_finalize (GObject *object)
{
  PelTargetCanvas *self = PEL_TARGET_CANVAS (object);
  g_clear_pointer (&self->image, pel_image_unref);
  g_clear_pointer (&self->buffer, cairo_surface_destroy);
  g_array_unref (self->marks);
  G_OBJECT_CLASS (pel_target_canvas_parent_class)->finalize (object);
}

static void
pel_target_canvas_class_init (PelTargetCanvasClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = pel_target_canvas_finalize;
  gtk_widget_class_set_css_name (GTK_WIDGET_CLASS (klass), "targetcanvas");
  gtk_widget_class_set_accessible_role (GTK_WIDGET_CLASS (klass), GTK_ACCESSIBLE_ROLE_IMG);
}

static void
pel_target_canvas_init (PelTargetCanvas *self)
{
  self->marks = g_array_new (false, false, sizeof (Mark));
  gtk_drawing_area_set_draw_func (GTK_DRAWING_AREA (self), draw, NULL, NULL);
}
