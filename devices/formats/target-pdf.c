#include "devices/formats/target-pdf.h"

#include "devices/formats/atomic-file.h"
#include "devices/formats/error.h"
#include "estimator/calibration/detect.h"

#include <cairo-pdf.h>
#include <glib/gi18n-lib.h>

#define POINTS_PER_M (72 / 0.0254)
#define MARGIN_M 0.01
#define CAPTION_M 0.012
#define RULER_M 0.1

/* The drawing functions add to one path, in the target's own frame: filled together, neighbouring
 * cells leave no hairlines. */

static void
draw_chessboard (cairo_t *cr, const PelTarget *target)
{
  const Vec3 first_m = pel_target_corner (target, 0);
  const double side_m = target->width_m;
  for (int row = -1; row < target->rows; row++)
    for (int column = -1; column < target->columns; column++)
      if ((row + column) % 2 == 0)
        cairo_rectangle (cr, first_m.x + column * side_m, first_m.y + row * side_m, side_m, side_m);
}

static void
draw_aprilgrid (cairo_t *cr, const PelTarget *target)
{
  const Vec3 first_m = pel_target_corner (target, 0);
  const double cell_m = target->width_m / PEL_TAG_CELLS, gap_m = target->gap * target->width_m;
  for (int id = 0; id < target->columns * target->rows; id++) {
    const Vec3 corner_m = pel_target_corner (target, 4 * id);
    for (int row = 0; row < PEL_TAG_CELLS; row++)
      for (int column = 0; column < PEL_TAG_CELLS; column++)
        if (!pel_tag_cell_is_white (id, column, row))
          cairo_rectangle (cr, corner_m.x + column * cell_m, corner_m.y + row * cell_m, cell_m,
                           cell_m);
  }
  for (int row = 0; row <= target->rows; row++)
    for (int column = 0; column <= target->columns; column++)
      cairo_rectangle (cr, first_m.x + column * (target->width_m + gap_m),
                       first_m.y + row * (target->width_m + gap_m), -gap_m, -gap_m);
}

static void
draw_target (cairo_t *cr, const PelTarget *target)
{
  if (target->kind == PEL_TARGET_CHESSBOARD)
    draw_chessboard (cr, target);
  else if (target->kind == PEL_TARGET_APRILGRID)
    draw_aprilgrid (cr, target);
  else
    cairo_rectangle (cr, -target->width_m / 2, -target->height_m / 2, target->width_m,
                     target->height_m);
  cairo_fill (cr);
}

/* In metres from the page's top left. */
static void
draw_caption (cairo_t *cr, const PelTarget *target, double y_m)
{
  g_autofree char *size =
      target->kind == PEL_TARGET_RECTANGLE ? g_strdup_printf (
          _ ("Rectangle, %g × %g mm."), 1e3 * target->width_m, 1e3 * target->height_m)
      : target->kind == PEL_TARGET_CHESSBOARD
          ? g_strdup_printf (_ ("Chessboard, %d × %d inner corners, %g mm."), target->columns,
                             target->rows, 1e3 * target->width_m)
          : g_strdup_printf (_ ("AprilGrid, %d × %d tags, %g mm, spacing %g."), target->columns,
                             target->rows, 1e3 * target->width_m, target->gap);
  g_autofree char *text =
      g_strdup_printf (_ ("%s Print at actual size: the line is 100 mm."), size);
  cairo_set_source_rgb (cr, 0.5, 0.5, 0.5);
  cairo_rectangle (cr, MARGIN_M, y_m, RULER_M, 0.0004);
  cairo_fill (cr);
  cairo_move_to (cr, MARGIN_M, y_m - 0.0015);
  cairo_scale (cr, 1 / POINTS_PER_M, 1 / POINTS_PER_M);
  cairo_set_font_size (cr, 7);
  cairo_show_text (cr, text);
}

static Vec3
page_size_m (const PelTarget *target)
{
  static const Vec3 papers_m[] = {
    { 0.297, 0.21, 0 }, { 0.21, 0.297, 0 }, { 0.42, 0.297, 0 }, { 0.297, 0.42, 0 }
  };
  const double rim_m =
      target->kind == PEL_TARGET_CHESSBOARD ? target->width_m : target->gap * target->width_m;
  const Vec3 corner_m = pel_target_corner (target, 0);
  const Vec3 needed_m = { 2 * (rim_m - corner_m.x + MARGIN_M),
                          2 * (rim_m - corner_m.y + MARGIN_M) + CAPTION_M, 0 };
  for (size_t i = 0; i < G_N_ELEMENTS (papers_m); i++)
    if (needed_m.x <= papers_m[i].x && needed_m.y <= papers_m[i].y)
      return papers_m[i];
  return vec3_scale (needed_m, 1.1); /* a large target needs a wider white border too */
}

static cairo_status_t
append_bytes (void *bytes, const unsigned char *data, unsigned length)
{
  g_string_append_len (bytes, (const char *) data, length);
  return CAIRO_STATUS_SUCCESS;
}

bool
pel_target_write_pdf (const PelTarget *target, const char *path, GError **error)
{
  g_autoptr (GString) bytes = g_string_new (NULL);
  const Vec3 page_m = page_size_m (target);
  cairo_surface_t *surface = cairo_pdf_surface_create_for_stream (
      append_bytes, bytes, page_m.x * POINTS_PER_M, page_m.y * POINTS_PER_M);
  cairo_t *cr = cairo_create (surface);
  cairo_scale (cr, POINTS_PER_M, POINTS_PER_M);
  cairo_save (cr);
  cairo_translate (cr, page_m.x / 2, (page_m.y - CAPTION_M) / 2);
  cairo_scale (cr, 1, -1);
  draw_target (cr, target);
  cairo_restore (cr);
  draw_caption (cr, target, page_m.y - MARGIN_M);
  cairo_destroy (cr);
  cairo_surface_finish (surface);
  const cairo_status_t status = cairo_surface_status (surface);
  cairo_surface_destroy (surface);
  if (status != CAIRO_STATUS_SUCCESS)
    return pel_format_fail (error, path, 0, _ ("The PDF could not be drawn: %s."),
                            cairo_status_to_string (status));
  g_autoptr (PelAtomicFile) file = pel_atomic_file_open (path, error);
  return file != NULL && pel_atomic_file_write (file, bytes, error)
         && pel_atomic_file_commit (file, error);
}
