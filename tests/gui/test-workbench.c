/* Dragging, scrubbing, pinning and undoing, through the window's own controls. */
#include "app/gui/compare-table.h"
#include "app/gui/preset-menu.h"
#include "tests/gui/harness.h"
#include "widgets/plot-panel.h"
#include "widgets/scene-view.h"
#include "widgets/timeline.h"
#include "widgets/trail-card.h"
#include "widgets/video-view.h"

#define FLOWN_S 4

static PelSession *
open_flown (Fixture *fixture)
{
  PelSession *session = open_source (fixture, "demo:room");
  rewind_source (fixture);
  move_timeline (fixture, FLOWN_S);
  g_assert_true (status_of (fixture).has_score);
  return session;
}

static const PelPlotSubject *
plotted (Fixture *fixture)
{
  return pel_plot_panel_get_subject (find_widget (fixture->window, PEL_TYPE_PLOT_PANEL, NULL));
}

static bool
is_enabled (Fixture *fixture, const char *action)
{
  return g_action_group_get_action_enabled (G_ACTION_GROUP (fixture->window), action);
}

static void
wait_for_error (gpointer root, double error_m)
{
  g_autofree char *text = g_strdup_printf ("%.4f m", error_m);
  wait_until (shows_text (root, text));
}

static void
test_drag_pin_and_undo (Fixture *fixture)
{
  open_flown (fixture);
  const PelSessionStatus before = status_of (fixture);
  g_assert_false (is_enabled (fixture, "undo"));
  GtkWidget *table = find_widget (fixture->window, PEL_TYPE_COMPARE_TABLE, NULL);
  activate (fixture, "pin");
  wait_until (shows_text (table, "Pin A"));
  wait_for_error (table, before.ate_rmse_m);

  GtkRange *slider = find_param_control (fixture, PEL_PARAM_PIXEL_NOISE, GTK_TYPE_SCALE);
  for (int i = 0; i < 12; i++)
    g_signal_emit_by_name (slider, "move-slider", GTK_SCROLL_STEP_FORWARD);
  settle (fixture);
  const PelSessionStatus dragged = status_of (fixture);
  g_assert_cmpint (dragged.frames, ==, before.frames);
  g_assert_cmpint (dragged.moment_ns, ==, before.moment_ns);
  g_assert_cmpfloat (dragged.ate_rmse_m, !=, before.ate_rmse_m);
  wait_for_error (table, dragged.ate_rmse_m);
  wait_until (shows_text (table, "Before") && shows_text (table, "Corner noise 0.5"));
  wait_until (plotted (fixture)->overlays.count == 2);
  g_assert_true (plotted (fixture)->overlays.items[0].is_ghost);
  g_assert_cmpint (check_control_names (table), >=, 5);

  /* The whole drag is one step, and the very same estimate returns. */
  activate (fixture, "undo");
  settle (fixture);
  g_assert_false (is_enabled (fixture, "undo"));
  g_assert_false (settings_of (fixture).is_set[PEL_PARAM_PIXEL_NOISE]);
  g_assert_cmpfloat (status_of (fixture).ate_rmse_m, ==, before.ate_rmse_m);
  activate (fixture, "redo");
  settle (fixture);
  g_assert_cmpfloat (status_of (fixture).ate_rmse_m, ==, dragged.ate_rmse_m);

  activate (fixture, "use-run(2)");
  settle (fixture);
  g_assert_cmpfloat (status_of (fixture).ate_rmse_m, ==, before.ate_rmse_m);
  activate (fixture, "unpin(2)");
  wait_until (!shows_text (table, "Pin A"));
}

static void
test_scrub_select_and_inspect (Fixture *fixture)
{
  PelSession *session = open_flown (fixture);
  const int64_t frames = status_of (fixture).frames;
  const int64_t start_ns = pel_session_get_info (session)->start_ns;
  PelVideoView *video = find_widget (fixture->window, PEL_TYPE_VIDEO_VIEW, NULL);
  PelSceneView *scene = find_widget (fixture->window, PEL_TYPE_SCENE_VIEW, NULL);
  const guint video_before = pel_video_view_get_frames_drawn (video);
  const guint scene_before = pel_scene_view_get_frames_drawn (scene);

  move_timeline (fixture, 3);
  wait_until (shows_text (fixture->window, "0:03.0"));
  const PelSnapshot *snapshot = plotted (fixture)->snapshot;
  g_assert_cmpint (snapshot->now.state.time_ns, ==, start_ns + 3 * PEL_NS_PER_S);
  g_assert_cmpint (plotted (fixture)->moment_ns, ==, snapshot->now.state.time_ns);
  g_assert_cmpuint (pel_series_count (snapshot->history), ==, frames);
  g_assert_nonnull (snapshot->image);
  g_signal_emit_by_name (video, "inspect", snapshot->landmarks[0].id);
  wait_until (gtk_widget_get_mapped (find_widget (scene, PEL_TYPE_TRAIL_CARD, NULL)));
  wait_until (pel_video_view_get_frames_drawn (video) > video_before
              && pel_scene_view_get_frames_drawn (scene) > scene_before);

  PelTimeline *timeline = find_widget (fixture->window, PEL_TYPE_TIMELINE, NULL);
  const PelInterval range = { start_ns + 2 * PEL_NS_PER_S, start_ns + 3 * PEL_NS_PER_S };
  pel_timeline_set_selection (timeline, range);
  g_signal_emit_by_name (timeline, "selected");
  GtkWidget *table = find_widget (fixture->window, PEL_TYPE_COMPARE_TABLE, NULL);
  wait_until (shows_text (table, "2.0–3.0 s"));
  wait_for_error (table, pel_summarise (plotted (fixture)->snapshot->history, range).ate_rmse_m);

  activate (fixture, "loop");
  activate (fixture, "play-pause");
  wait_until (status_of (fixture).moment_ns < range.to_ns);
  g_assert_cmpint (status_of (fixture).moment_ns, >=, range.from_ns);
}

static void
test_presets (Fixture *fixture)
{
  open_source (fixture, "demo:room");
  activate (fixture, "play-pause");
  type_param (fixture, PEL_PARAM_PIXEL_NOISE, "1.25");
  GtkPopover *menu = find_widget (fixture->window, PEL_TYPE_PRESET_MENU, NULL);
  gtk_popover_popup (menu);
  gtk_editable_set_text (find_widget (menu, GTK_TYPE_ENTRY, NULL), " R&D <night> ");
  wait_until (shows_text (menu, "Save"));
  click (menu, "Save");
  wait_until (shows_text (fixture->window, "Saved the preset “R&D <night>”"));

  activate (fixture, "reset-tuning");
  gtk_popover_popup (menu);
  wait_until (shows_text (menu, "R&D <night>"));
  click (menu, "R&D <night>");
  g_assert_cmpfloat (settings_of (fixture).value[PEL_PARAM_PIXEL_NOISE], ==, 1.25);
  activate (fixture, "undo");
  g_assert_false (settings_of (fixture).is_set[PEL_PARAM_PIXEL_NOISE]);

  activate (fixture, "delete-preset('R&D <night>')");
  activate (fixture, "load-preset('R&D <night>')");
  wait_until (shows_text (fixture->window, "Could not load the preset"));
}

int
main (int argc, char **argv)
{
  gui_test_init (&argc, &argv);
  gui_test_add ("/workbench/drag-pin-and-undo", test_drag_pin_and_undo);
  gui_test_add ("/workbench/scrub-select-and-inspect", test_scrub_select_and_inspect);
  gui_test_add ("/workbench/presets", test_presets);
  return gui_test_run ();
}
