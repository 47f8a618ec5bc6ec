#include "widgets/timeline/timeline-draw.h"

#include "widgets/common/paint.h"

#include <math.h>

#define INSET 11 /* room for the knob and its focus ring */
#define KNOB_RADIUS 8
#define TROUGH_HEIGHT 4
/* From the trough's middle. */
#define MARK_RISE 12
#define STRETCH_DROP 4
#define RANGE_REACH 11
/* Marks of one kind that are closer than this are drawn as one. */
#define MARK_SPACING 4

static double
span (const PelTimelineLook *look)
{
  return fmax (look->width - 2 * INSET, 1);
}

double
pel_timeline_x (const PelTimelineLook *look, int64_t time_ns)
{
  const PelInterval whole = look->whole;
  const int64_t offset_ns = CLAMP (time_ns, whole.from_ns, whole.to_ns) - whole.from_ns;
  return INSET + span (look) * (double) offset_ns / (double) MAX (whole.to_ns - whole.from_ns, 1);
}

int64_t
pel_timeline_time_ns (const PelTimelineLook *look, double x)
{
  const double share = fmax (0, fmin (1, (x - INSET) / span (look)));
  return look->whole.from_ns + llround (share * (double) (look->whole.to_ns - look->whole.from_ns));
}

static void
set_accent (cairo_t *cr, const PelTimelineLook *look, double alpha)
{
  cairo_set_source_rgba (cr, look->accent.red, look->accent.green, look->accent.blue, alpha);
}

static void
stroke_bar (cairo_t *cr, double from_x, double from_y, double to_x, double to_y, double width)
{
  cairo_set_line_width (cr, width);
  cairo_move_to (cr, from_x, from_y);
  cairo_line_to (cr, to_x, to_y);
  cairo_stroke (cr);
}

/* Grey where there is no estimate, pale where there is one, and full up to the moment. */
static void
draw_trough (cairo_t *cr, const PelTimelineLook *look, const PelChronicle *chronicle, double y)
{
  pel_palette_set_source (look->palette, cr, PEL_INK_FOREGROUND, 0.15);
  stroke_bar (cr, INSET, y, INSET + span (look), y, TROUGH_HEIGHT);
  PelInterval reach;
  if (!pel_chronicle_reach (chronicle, &reach))
    return;
  const double from_x = pel_timeline_x (look, reach.from_ns);
  set_accent (cr, look, 0.4);
  stroke_bar (cr, from_x, y, pel_timeline_x (look, reach.to_ns), y, TROUGH_HEIGHT);
  set_accent (cr, look, 1);
  stroke_bar (cr, from_x, y,
              pel_timeline_x (look, CLAMP (look->moment_ns, reach.from_ns, reach.to_ns)), y,
              TROUGH_HEIGHT);
}

/* Adds whole pixels to the path, leaving out those before `covered_x`, so that the work is bounded
 * by the width. */
static void
trace_span (cairo_t *cr, const PelTimelineLook *look, PelInterval interval, double y, double height,
            double *covered_x)
{
  const double from_x = floor (pel_timeline_x (look, interval.from_ns));
  const double to_x = fmax (ceil (pel_timeline_x (look, interval.to_ns)), from_x + 2);
  if (to_x > *covered_x)
    cairo_rectangle (cr, from_x, y, to_x - from_x, height);
  *covered_x = fmax (*covered_x, to_x);
}

static void
draw_stretches (cairo_t *cr, const PelTimelineLook *look, const GArray *stretches, PelHealth health,
                double y)
{
  const bool is_lost = health == PEL_HEALTH_LOST;
  double covered_x = 0;
  for (guint i = 0; i < stretches->len; i++) {
    const PelStretch *stretch = &g_array_index (stretches, PelStretch, i);
    if (stretch->health == health)
      trace_span (cr, look, stretch->interval, y, is_lost ? 5 : 2, &covered_x);
  }
  pel_palette_set_source (look->palette, cr, is_lost ? PEL_INK_TROUBLE : PEL_INK_LANDMARK, 1);
  cairo_fill (cr);
}

static void
trace_mark (cairo_t *cr, PelIncidentKind kind, double x, double y)
{
  if (kind == PEL_INCIDENT_RESET) {
    cairo_move_to (cr, x - 4.5, y - 3.5);
    cairo_rel_line_to (cr, 9, 0);
    cairo_rel_line_to (cr, -4.5, 7.5);
    cairo_close_path (cr);
  } else if (kind == PEL_INCIDENT_TUNING) {
    pel_glyph_trace (cr, PEL_GLYPH_DIAMOND, x, y, 4.25);
  } else if (kind == PEL_INCIDENT_CAMERA_GAP) {
    cairo_rectangle (cr, x - 3, y - 3, 6, 6);
  } else {
    cairo_new_sub_path (cr);
    cairo_arc (cr, x, y, 3.25, 0, 2 * M_PI);
  }
}

/* A drop-out's mark has a line for its length. */
static void
draw_incidents (cairo_t *cr, const PelTimelineLook *look, const PelChronicle *chronicle,
                PelIncidentKind kind, double y)
{
  static const PelInk inks[PEL_INCIDENT_KIND_COUNT] = {
    [PEL_INCIDENT_RESET] = PEL_INK_TROUBLE,
    [PEL_INCIDENT_TUNING] = PEL_INK_Z,
    [PEL_INCIDENT_CAMERA_GAP] = PEL_INK_TRUTH,
    [PEL_INCIDENT_IMU_GAP] = PEL_INK_TRUTH,
  };
  double last_x = -MARK_SPACING, covered_x = 0;
  for (size_t i = 0; i < pel_chronicle_incident_count (chronicle); i++) {
    const PelIncident *incident = pel_series_at (chronicle->incidents, i);
    if (incident->kind != kind || incident->interval.to_ns < look->whole.from_ns)
      continue;
    const double x = round (pel_timeline_x (look, incident->interval.from_ns));
    if (x >= last_x + MARK_SPACING) {
      trace_mark (cr, kind, x, y);
      last_x = x;
    }
    if (incident->interval.to_ns > incident->interval.from_ns)
      trace_span (cr, look, incident->interval, y - 1, 2, &covered_x);
  }
  pel_palette_set_source (look->palette, cr, inks[kind], 1);
  cairo_fill (cr);
}

static void
draw_selection (cairo_t *cr, const PelTimelineLook *look, double y)
{
  const double from_x = round (pel_timeline_x (look, look->selection.from_ns));
  const double to_x = round (pel_timeline_x (look, look->selection.to_ns));
  set_accent (cr, look, 0.2);
  cairo_rectangle (cr, from_x, y - RANGE_REACH, to_x - from_x, 2 * RANGE_REACH);
  cairo_fill (cr);
  set_accent (cr, look, 1);
  stroke_bar (cr, from_x, y - RANGE_REACH + 1, from_x, y + RANGE_REACH - 1, 4);
  stroke_bar (cr, to_x, y - RANGE_REACH + 1, to_x, y + RANGE_REACH - 1, 4);
}

static void
fill_disc (cairo_t *cr, double x, double y, double radius)
{
  cairo_arc (cr, x, y, radius, 0, 2 * M_PI);
  cairo_fill (cr);
}

static void
draw_knob (cairo_t *cr, const PelTimelineLook *look, double y)
{
  const double x = pel_timeline_x (look, look->moment_ns);
  if (look->has_focus_ring) {
    set_accent (cr, look, 0.6);
    fill_disc (cr, x, y, KNOB_RADIUS + 3);
  }
  cairo_set_source_rgba (cr, 0, 0, 0, 0.14);
  fill_disc (cr, x, y, KNOB_RADIUS + 1);
  fill_disc (cr, x, y + 1, KNOB_RADIUS + 0.75);
  const double grey = look->palette == pel_palette_get (true) ? 0.85 : 1;
  cairo_set_source_rgb (cr, grey, grey, grey);
  fill_disc (cr, x, y, KNOB_RADIUS);
}

void
pel_timeline_draw (cairo_t *cr, const PelTimelineLook *look, const PelChronicle *chronicle)
{
  const double y = round (look->height / 2);
  cairo_save (cr);
  cairo_set_line_cap (cr, CAIRO_LINE_CAP_ROUND);
  if (!pel_interval_is_whole (look->selection))
    draw_selection (cr, look, y);
  draw_trough (cr, look, chronicle, y);
  draw_stretches (cr, look, chronicle->stretches, PEL_HEALTH_DEGRADED, y + STRETCH_DROP);
  draw_stretches (cr, look, chronicle->stretches, PEL_HEALTH_LOST, y + STRETCH_DROP);
  for (int kind = PEL_INCIDENT_KIND_COUNT - 1; kind >= 0; kind--)
    draw_incidents (cr, look, chronicle, kind, y - MARK_RISE);
  draw_knob (cr, look, y);
  cairo_restore (cr);
}
