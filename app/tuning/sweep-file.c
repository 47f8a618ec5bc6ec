#include "app/tuning/sweep-figure.h"

#include "devices/formats/atomic-file.h"
#include "devices/formats/error.h"

#include <cairo-svg.h>
#include <glib/gi18n-lib.h>

#define WIDTH 800
#define HEIGHT 520
#define PNG_SCALE 2

static bool
has_ending (const char *path, const char *ending)
{
  g_autofree char *lower = g_ascii_strdown (path, -1);
  return g_str_has_suffix (lower, ending);
}

bool
pel_sweep_check_path (const char *path, GError **error)
{
  return has_ending (path, ".csv") || has_ending (path, ".svg") || has_ending (path, ".png")
         || pel_format_fail (error, path, 0, _ ("The name must end in .csv, .svg or .png."));
}

static cairo_status_t
append_bytes (void *bytes, const unsigned char *data, unsigned int length)
{
  g_string_append_len (bytes, (const char *) data, length);
  return CAIRO_STATUS_SUCCESS;
}

static GString *
draw_to_bytes (const PelSweep *sweep, bool is_png)
{
  GString *bytes = g_string_new (NULL);
  cairo_surface_t *surface =
      is_png
          ? cairo_image_surface_create (CAIRO_FORMAT_RGB24, PNG_SCALE * WIDTH, PNG_SCALE * HEIGHT)
          : cairo_svg_surface_create_for_stream (append_bytes, bytes, WIDTH, HEIGHT);
  cairo_t *cr = cairo_create (surface);
  cairo_scale (cr, is_png ? PNG_SCALE : 1, is_png ? PNG_SCALE : 1);
  cairo_set_source_rgb (cr, 1, 1, 1);
  cairo_paint (cr);
  pel_sweep_draw (sweep, &(PelSweepLook){ WIDTH, HEIGHT, .selected = -1 }, cr);
  cairo_destroy (cr);
  if (is_png)
    cairo_surface_write_to_png_stream (surface, append_bytes, bytes);
  cairo_surface_finish (surface);
  cairo_surface_destroy (surface);
  return bytes;
}

bool
pel_sweep_save (const PelSweep *sweep, const char *path, GError **error)
{
  if (!pel_sweep_check_path (path, error))
    return false;
  g_autoptr (GString) bytes = has_ending (path, ".csv")
                                  ? pel_sweep_to_csv (sweep)
                                  : draw_to_bytes (sweep, has_ending (path, ".png"));
  g_autoptr (PelAtomicFile) file = pel_atomic_file_open (path, error);
  return file != NULL && pel_atomic_file_write (file, bytes, error)
         && pel_atomic_file_commit (file, error);
}
