#include "tests/widgets/flight.h"
#include "tests/widgets/picture.h"
#include "widgets/video/video-draw.h"

#define ALL_LAYERS ((1U << PEL_VIDEO_LAYER_COUNT) - 1)

static void
test_zoom_holds_the_pointer (void)
{
  PelViewport viewport = { 800, 400, 400, 400, 1, 0.5, 0.5 };
  PelPlacement place = pel_viewport_place (&viewport);
  g_assert_true (place.x == 0 && place.y == 100 && place.scale == 0.5);

  pel_viewport_zoom (&viewport, 8, 100, 180);
  place = pel_viewport_place (&viewport);
  g_assert_cmpfloat_with_epsilon ((100 - place.x) / place.scale, 200, 1e-9);
  g_assert_cmpfloat_with_epsilon ((180 - place.y) / place.scale, 160, 1e-9);
  pel_viewport_zoom (&viewport, 1e-3, 0, 0);
  place = pel_viewport_place (&viewport);
  g_assert_true (place.x == 0 && place.y == 100 && place.scale == 0.5);
}

static void
test_pan_stops_at_the_edge (void)
{
  PelViewport viewport = { 400, 400, 400, 400, 2, 0.5, 0.5 };
  pel_viewport_pan (&viewport, 5000, -5000);
  g_assert_cmpfloat (pel_viewport_place (&viewport).x, ==, 0);
  g_assert_cmpfloat (pel_viewport_place (&viewport).y, ==, -400);
  pel_viewport_pan (&viewport, -10, 0);
  g_assert_cmpfloat_with_epsilon (pel_viewport_place (&viewport).x, -10, 1e-9);
}

static cairo_surface_t *
paint (const PelSnapshot *snapshot, double scale, unsigned layers)
{
  cairo_surface_t *picture = cairo_image_surface_create (CAIRO_FORMAT_ARGB32, 640, 480);
  g_autoptr (cairo_surface_t) buffer = NULL;
  g_autoptr (cairo_t) cr = cairo_create (picture);
  pel_video_draw_image (cr, snapshot->image, (PelPlacement){ 0, 0, scale }, 1, &buffer);
  pel_video_draw_overlay (cr, snapshot, (PelPlacement){ 0, 0, scale }, 1, layers);
  g_assert_cmpint (cairo_status (cr), ==, CAIRO_STATUS_SUCCESS);
  return picture;
}

static int
ink_about (cairo_surface_t *picture, int x, int y, PelInk ink)
{
  return picture_count_ink (picture, &(cairo_rectangle_int_t){ x - 8, y - 8, 17, 17 },
                            pel_palette_get (true), ink);
}

static void
test_marks_and_gates_are_in_place (void)
{
  g_autoptr (Flight) flight = flight_new (100);
  g_autoptr (PelSnapshot) snapshot = flight_snapshot (flight);
  g_autoptr (cairo_surface_t) picture = paint (snapshot, 2, ALL_LAYERS);
  g_assert_cmpint (ink_about (picture, 121, 121, PEL_INK_CORNER), >, 15);
  g_assert_cmpint (ink_about (picture, 321, 241, PEL_INK_LANDMARK), >, 10);
  g_assert_cmpint (ink_about (picture, 521, 361, PEL_INK_TROUBLE), >, 10);
  g_assert_cmpint (ink_about (picture, 321 + 60, 241, PEL_INK_ESTIMATE), >, 0);
  g_assert_cmpint (ink_about (picture, 321, 241 + 30, PEL_INK_ESTIMATE), >, 0);
  g_assert_cmpint (ink_about (picture, 321 + 30, 241, PEL_INK_ESTIMATE), ==, 0);

  g_autoptr (cairo_surface_t) fewer = paint (snapshot, 2, ALL_LAYERS & ~(1U << PEL_VIDEO_REJECTED));
  g_assert_cmpint (ink_about (fewer, 521, 361, PEL_INK_TROUBLE), ==, 0);
}

static void
test_shrinking_averages (void)
{
  g_autoptr (Flight) flight = flight_new (100);
  g_autoptr (PelSnapshot) snapshot = flight_snapshot (flight);
  for (ptrdiff_t i = 0; i < snapshot->image->stride * snapshot->image->height_px; i++)
    snapshot->image->pixels[i] = i % 4 == 0 ? 200 : 0;
  g_autoptr (cairo_surface_t) picture = paint (snapshot, 0.25, 0);
  cairo_surface_flush (picture);
  const guint32 *pixels = (void *) cairo_image_surface_get_data (picture);
  g_assert_cmphex (pixels[10], ==, 0xff323232);
}

static void
test_wild_predictions_are_left_out (void)
{
  g_autoptr (Flight) flight = flight_new (100);
  g_autoptr (PelSnapshot) snapshot = flight_snapshot (flight);
  const float wild[] = { NAN, INFINITY, 1e30F };
  for (size_t i = 0; i < G_N_ELEMENTS (wild); i++) {
    snapshot->corners[1].observation.innovation_covariance_px2[0] = wild[i];
    g_autoptr (cairo_surface_t) picture = paint (snapshot, 1, ALL_LAYERS);
    g_assert_cmpint (picture_count_ink (picture, NULL, pel_palette_get (true), PEL_INK_ESTIMATE),
                     ==, 0);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/widgets/video/zoom-holds-the-pointer", test_zoom_holds_the_pointer);
  g_test_add_func ("/widgets/video/pan-stops-at-the-edge", test_pan_stops_at_the_edge);
  g_test_add_func ("/widgets/video/marks-and-gates-are-in-place",
                   test_marks_and_gates_are_in_place);
  g_test_add_func ("/widgets/video/shrinking-averages", test_shrinking_averages);
  g_test_add_func ("/widgets/video/wild-predictions-are-left-out",
                   test_wild_predictions_are_left_out);
  return g_test_run ();
}
