/* What the 3-D view and the timeline cost the main loop with an hour of history, rasterising by
 * OpenGL aside: the dearest single update, against reading everything at once. */
#include "tests/bench/cpu-time.h"
#include "tests/widgets/flight.h"
#include "widgets/scene/picking.h"
#include "widgets/scene/scene.h"
#include "widgets/timeline/timeline-draw.h"

#define FRAMES 72000
#define INCIDENTS 1000

static const PelCanvasSize canvas = { 800, 600 };

/* A tenth of it is Degraded, in short stretches. */
static PelSnapshot *
fly_an_hour (void)
{
  g_autoptr (Flight) flight = flight_new (FRAMES);
  while (flight->frame_count < FRAMES) {
    flight_advance (flight, 90, PEL_HEALTH_TRACKING);
    flight_advance (flight, 10, PEL_HEALTH_DEGRADED);
  }
  return flight_snapshot (flight);
}

static void
time_scene (PelSnapshot *snapshot)
{
  g_autoptr (PelScene) scene = pel_scene_new ();
  PelOverlays overlays = { .count = PEL_MAX_OVERLAYS };
  for (int i = 0; i < overlays.count; i++)
    overlays.items[i] = (PelOverlay){ fly_an_hour (), PEL_INK_PIN + i % 4, i == 4, "" };
  pel_other_runs_set (&scene->others, &overlays);
  const PelOrbit orbit = pel_orbit_default ();
  double worst_ms = 0, total_ms = 0;
  int steps = 0;
  for (bool has_more = true; has_more; steps++) {
    const double start_ms = cpu_time_ms ();
    has_more = pel_scene_update (scene, snapshot);
    pel_scene_compose (scene, snapshot, &orbit, canvas);
    const double step_ms = cpu_time_ms () - start_ms;
    worst_ms = fmax (worst_ms, step_ms);
    total_ms += step_ms;
  }
  g_print ("3-D view: %d updates, the dearest %.2f ms, %.3f of the whole\n", steps, worst_ms,
           worst_ms / total_ms);
  const double start_ms = cpu_time_ms ();
  pel_landmark_pick (snapshot, &orbit, canvas, 0, 0, (PelPickFilter){ 0 });
  g_print ("A click among its landmarks: %.2f ms\n", cpu_time_ms () - start_ms);
  for (int i = 0; i < overlays.count; i++)
    pel_snapshot_unref (overlays.items[i].snapshot);
}

static void
time_timeline (PelSnapshot *snapshot)
{
  const PelInterval whole = { 0, snapshot->now.state.time_ns };
  g_autoptr (PelSeriesWriter) incidents = pel_series_writer_new (sizeof (PelIncident), INCIDENTS);
  for (int i = 0; i < INCIDENTS; i++) {
    const int64_t at_ns = whole.to_ns / INCIDENTS * i;
    pel_series_writer_append (incidents,
                              &(PelIncident){ i % PEL_INCIDENT_KIND_COUNT, { at_ns, at_ns } });
  }
  snapshot->incidents = pel_series_writer_view (incidents);
  PelChronicle chronicle;
  pel_chronicle_init (&chronicle);
  pel_chronicle_set (&chronicle, snapshot);
  const PelTimelineLook look = { .width = canvas.width,
                                 .height = PEL_TIMELINE_HEIGHT,
                                 .whole = whole,
                                 .selection = PEL_ALL_TIME,
                                 .palette = pel_palette_get (false) };
  cairo_surface_t *surface =
      cairo_image_surface_create (CAIRO_FORMAT_ARGB32, (int) look.width, PEL_TIMELINE_HEIGHT);
  cairo_t *cr = cairo_create (surface);
  double worst_ms = 0;
  for (bool has_more = true; has_more;) {
    const double start_ms = cpu_time_ms ();
    has_more = pel_chronicle_read (&chronicle);
    pel_timeline_draw (cr, &look, &chronicle);
    worst_ms = fmax (worst_ms, cpu_time_ms () - start_ms);
  }
  g_print ("Timeline with %d incidents: the dearest update %.2f ms\n", INCIDENTS, worst_ms);
  cairo_destroy (cr);
  cairo_surface_destroy (surface);
  pel_chronicle_release (&chronicle);
}

int
main (void)
{
  g_autoptr (PelSnapshot) snapshot = fly_an_hour ();
  time_scene (snapshot);
  time_timeline (snapshot);
  return 0;
}
