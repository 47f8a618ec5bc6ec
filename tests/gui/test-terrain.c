/* Elevation models in the window. */
#include "tests/gui/harness.h"

#define TILE_BYTES ((size_t) 2 * 1201 * 1201)

static void
test_heights (Fixture *fixture)
{
  g_autofree char *path = g_build_filename (fixture->folder, "N00E010.hgt", NULL);
  g_autofree char *sea_level = g_malloc0 (TILE_BYTES);
  open_source (fixture, "demo:terrain-flight");
  pel_window_load_elevation (fixture->window, path);
  wait_until (shows_text (fixture->window, "Could not load the elevation model"));
  g_assert_true (g_file_set_contents (path, sea_level, TILE_BYTES, NULL));
  pel_window_load_elevation (fixture->window, path);
  activate (fixture, "shift-speed(9)");
  wait_until (shows_text (fixture->window, "m RMS, mean +"));
}

int
main (int argc, char **argv)
{
  gui_test_init (&argc, &argv);
  gui_test_add ("/terrain/heights", test_heights);
  return gui_test_run ();
}
