/* A plot as a file's contents. */
#pragma once

#include "widgets/plot/plot-draw.h"

typedef enum {
  PEL_PLOT_SVG,
  PEL_PLOT_PNG,
  PEL_PLOT_CSV,
  PEL_PLOT_FORMAT_COUNT,
} PelPlotFormat;

/* Without the dot. */
const char *pel_plot_format_suffix (PelPlotFormat format);

/* A plot as it was on show. It stands alone, so it may be handed to another thread. */
typedef struct {
  PelPlotSubject subject;
  PelPlotLook look;
  PangoFontDescription *font;
} PelPlotPicture;

/* Leaves out the pointer's cursor, and enlarges a size that is too small to read. */
PelPlotPicture *pel_plot_picture_new (const PelPlotSubject *subject, const PelPlotLook *look);
void pel_plot_picture_free (PelPlotPicture *picture);

/* Slow for long runs. A CSV has every frame in view, of every run. */
GString *pel_plot_export (const PelPlotPicture *picture, PelPlotFormat format, GError **error);

/* For cairo's streams: appends to a GString. */
cairo_status_t pel_append_to_string (void *string, const unsigned char *data, unsigned int length);
/* Finishes and destroys the surface, and returns `contents`; or frees that, and sets the error. */
GString *pel_finish_surface (cairo_surface_t *surface, cairo_status_t status, GString *contents,
                             GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelPlotPicture, pel_plot_picture_free)
