/* Plots and the report as files, and whether the report's command repeats the run. */
#include "app/session/export.h"
#include "app/session/recipe.h"
#include "tests/gui/harness.h"
#include "tests/support/files.h"

#include <string.h>

static char *
path_of (const Fixture *fixture, const char *name)
{
  return g_build_filename (fixture->folder, name, NULL);
}

static void
assert_begins (const char *path, const char *start)
{
  g_autofree char *contents = test_read (path);
  g_assert_true (g_str_has_prefix (contents, start));
}

static void
test_files (Fixture *fixture)
{
  g_autofree char *table = path_of (fixture, "plot.CSV"), *picture = path_of (fixture, "plot.png");
  g_autofree char *report = path_of (fixture, "<b>a & b.pdf");
  g_autofree char *nowhere = path_of (fixture, "plot.CSV/plot.svg");
  GActionGroup *actions = G_ACTION_GROUP (fixture->window);
  g_assert_false (g_action_group_get_action_enabled (actions, "export-report"));
  open_source (fixture, "demo:room");
  wait_until (g_action_group_get_action_enabled (actions, "export-report"));
  activate (fixture, "play-pause");

  pel_window_export_plot (fixture->window, table);
  wait_until (shows_text (fixture->window, "Exported “plot.CSV”"));
  assert_begins (table, "run,time_s,x_m,");
  pel_window_export_plot (fixture->window, nowhere);
  wait_until (shows_text (fixture->window, "Could not export the plot"));

  /* The files must arrive even if the window goes first. */
  activate (fixture, "pin");
  pel_window_export_plot (fixture->window, picture);
  pel_window_export_report (fixture->window, report);
  close_window (fixture);
  assert_begins (picture, "\x89PNG");
  assert_begins (report, "%PDF-");
}

static void
ignore (PelSession *session, void *data)
{
}

/* Runs `frames` of the source under the rig, and then the recipe's command in a shell. */
static void
assert_repeats (const Fixture *fixture, const char *location, const PelRig *rig, int frames,
                bool needs_rig)
{
  g_autoptr (PelSession) session = pel_session_new (location, rig, NULL, ignore, NULL);
  PelSessionStatus status = { 0 };
  for (int frame = 1; frame <= frames; frame++) {
    if (frame > 1)
      pel_session_step (session);
    for (; status.frames < frame; spin_main_loop ())
      pel_session_get_status (session, &status);
  }
  g_autoptr (PelSnapshot) snapshot = pel_session_get_snapshot (session);
  g_autofree char *shown = path_of (fixture, "shown"), *again = path_of (fixture, "again");
  g_assert_true (snapshot->now.state.has_pose);
  g_assert_true (pel_export (snapshot, shown, NULL));

  g_autoptr (PelRig) used = pel_session_get_rig (session);
  g_autoptr (PelRecipe) recipe =
      pel_recipe_new (pel_session_get_info (session), location, used, 0, snapshot);
  g_assert_cmpint (recipe->needs_rig, ==, needs_rig);
  g_autofree char *rig_path = path_of (fixture, "it's \xff.yaml");
  g_assert_true (pel_rig_save (recipe->rig, rig_path, NULL));
  g_autofree char *command = pel_recipe_command (recipe, needs_rig ? rig_path : NULL);
  g_assert_true (g_utf8_validate (command, -1, NULL));
  g_autofree char *script =
      g_strconcat ("\"$0\"", command + strlen ("pelorus-cli"), " --out \"$1\"", NULL);
  int outcome;
  g_assert_true (g_spawn_sync (NULL, (char *[]){ "bash", "-c", script, CLI_PATH, again, NULL },
                               NULL, G_SPAWN_SEARCH_PATH | G_SPAWN_STDOUT_TO_DEV_NULL, NULL, NULL,
                               NULL, NULL, &outcome, NULL));
  g_assert_cmpint (outcome, ==, 0);
  test_assert_same_results (shown, again);

  g_autofree char *calibration = pel_recipe_calibration (recipe);
  g_autoptr (PelRig) printed = pel_rig_from_text (calibration, "the report", NULL);
  const PelCalibration *read = &printed->settings.calibration, *own = &used->settings.calibration;
  g_assert_cmpfloat (read->time_offset_s, ==, own->time_offset_s);
  g_assert_cmpfloat (read->camera.fx_px, ==, own->camera.fx_px);
  g_assert_cmpmem (&read->imu_noise, sizeof read->imu_noise, &own->imu_noise,
                   sizeof own->imu_noise);
}

static void
test_command_repeats_the_run (Fixture *fixture)
{
  g_autofree char *location = path_of (fixture, "a $flight's name");
  test_write_recording (location);
  g_autoptr (PelRig) rig = g_new0 (PelRig, 1);
  pel_settings_set (&rig->settings, PEL_PARAM_PIXEL_NOISE, 0.1 + 0.7);
  pel_settings_set (&rig->settings, PEL_PARAM_GYRO_NOISE, 1e-3 / 3);
  assert_repeats (fixture, location, rig, TEST_FRAMES - 20, false);

  rig->parts = PEL_RIG_TIME_OFFSET;
  rig->settings.calibration.time_offset_s = 0.01 / 3;
  assert_repeats (fixture, location, rig, TEST_FRAMES, true);
}

int
main (int argc, char **argv)
{
  gui_test_init (&argc, &argv);
  gui_test_add ("/export/files", test_files);
  gui_test_add ("/export/command-repeats-the-run", test_command_repeats_the_run);
  return gui_test_run ();
}
