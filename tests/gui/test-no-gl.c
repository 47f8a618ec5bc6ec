/* A program of its own, because GTK decides about GL once. */
#include "tests/gui/harness.h"
#include "widgets/plot-panel.h"
#include "widgets/scene-view.h"
#include "widgets/video-view.h"

static void
test_rest_of_the_window_works (Fixture *fixture)
{
  open_source (fixture, "demo:room");
  PelVideoView *video = find_widget (fixture->window, PEL_TYPE_VIDEO_VIEW, NULL);
  PelSceneView *scene = find_widget (fixture->window, PEL_TYPE_SCENE_VIEW, NULL);
  PelPlotPanel *plots = find_widget (fixture->window, PEL_TYPE_PLOT_PANEL, NULL);
  wait_until (pel_video_view_get_frames_drawn (video) > 2);
  wait_until (pel_plot_panel_get_frames_drawn (plots) > 0);

  g_assert_nonnull (pel_scene_view_get_problem (scene));
  g_assert_true (shows_text (scene, "GL"));
  g_assert_cmpuint (pel_scene_view_get_frames_drawn (scene), ==, 0);
}

int
main (int argc, char **argv)
{
  const bool has_gdk_disable = gtk_check_version (4, 16, 0) == NULL;
  g_setenv (has_gdk_disable ? "GDK_DISABLE" : "GDK_DEBUG", has_gdk_disable ? "gl" : "gl-disable",
            TRUE);
  gui_test_init (&argc, &argv);
  gui_test_add ("/no-gl/rest-of-the-window-works", test_rest_of_the_window_works);
  return gui_test_run ();
}
