/* Paints the timeline, with cairo alone. */
#pragma once

#include "widgets/common/palette.h"
#include "widgets/timeline/chronicle.h"

#include <gdk/gdk.h>

#define PEL_TIMELINE_HEIGHT 34

typedef struct {
  double width, height;
  PelInterval whole, selection;
  int64_t moment_ns;
  const PelPalette *palette;
  GdkRGBA accent;
  bool has_focus_ring;
} PelTimelineLook;

/* Between times and places across the widget. Both stay within the whole. */
double pel_timeline_x (const PelTimelineLook *look, int64_t time_ns);
int64_t pel_timeline_time_ns (const PelTimelineLook *look, double x);

void pel_timeline_draw (cairo_t *cr, const PelTimelineLook *look, const PelChronicle *chronicle);
