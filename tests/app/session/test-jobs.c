/* Background jobs, and the tap that feeds them from a live rig. */
#include "app/session/jobs/calibration.h"
#include "app/session/jobs/diagnosis.h"
#include "devices/simulator/simulator.h"
#include "devices/virtual/virtual-rig.h"
#include "tests/support/files.h"

#define wait_until(condition)                                                                      \
  while (!(condition))                                                                             \
  g_main_context_iteration (NULL, TRUE)

static const PelTarget board = {
  .kind = PEL_TARGET_CHESSBOARD, .columns = 9, .rows = 6, .width_m = 0.025, .height_m = 0.025
};

static void
ignore (void *data)
{
}

static void
ignore_session (PelSession *session, void *data)
{
}

static PelJobPhase
wait_for_end (PelJob *job)
{
  wait_until (pel_job_get_status (job).phase >= PEL_JOB_DONE);
  return pel_job_get_status (job).phase;
}

static int
count_looks (PelJob *capture)
{
  g_auto (PelCaptureReport) report = { 0 };
  pel_capture_job_get_report (capture, &report);
  return report.looked_at;
}

static double
noise_duration_s (PelJob *noise)
{
  PelAllanResult result;
  pel_noise_job_get_result (noise, &result);
  return result.duration_s;
}

static void
test_tap_is_bounded (void)
{
  g_autoptr (PelImage) image = pel_image_new (32, 32);
  PelTap *tap = pel_tap_new (true, 2);
  for (int i = 0; i < 4; i++) {
    g_assert_true (
        pel_tap_put (tap, &(PelSample){ .kind = PEL_SAMPLE_IMAGE, .time_ns = i, .image = image }));
    g_assert_true (pel_tap_put (tap, &(PelSample){ .kind = PEL_SAMPLE_IMU, .time_ns = i }));
  }
  pel_tap_close (tap);
  g_autoptr (GString) order = g_string_new (NULL);
  for (PelSample sample; pel_tap_take (tap, &sample) == PEL_TAP_SAMPLE; pel_sample_clear (&sample))
    g_string_append_printf (order, "%c%d", sample.kind == PEL_SAMPLE_IMAGE ? 'c' : 'i',
                            (int) sample.time_ns);
  g_assert_cmpstr (order->str, ==, "c0i0c1i1i2i3");
  pel_tap_close (tap);
}

static void
test_recording (void)
{
  test_write_recording ("flight");
  const PelFeed feed = { .location = "flight" };
  g_autoptr (PelRig) rig = g_new0 (PelRig, 1);
  pel_job_free (pel_check_job_new (&feed, rig, ignore, NULL));

  PelJob *capture = pel_capture_job_new (&feed, &board, ignore, NULL);
  g_assert_cmpint (wait_for_end (capture), ==, PEL_JOB_DONE);
  g_assert_cmpint (count_looks (capture), >, 0);
  PelJob *fit = pel_fit_job_new (capture, NULL, rig, ignore, NULL);
  pel_job_free (capture);
  g_assert_cmpint (wait_for_end (fit), ==, PEL_JOB_FAILED);
  const PelJobStatus status = pel_job_get_status (fit);
  g_assert_nonnull (strstr (status.failure, "too few"));
  pel_job_free (fit);
  pel_jobs_wait ();
}

static void
test_live_rig (void)
{
  PelScenario scenario = pel_scenario_default (1);
  pel_scenario_set_resolution (&scenario, 160, 120);
  g_autoptr (PelVirtualRig) served = pel_virtual_rig_new (
      pel_simulator_open (&scenario), &(PelVirtualRigConfig){ .loop = true }, NULL);
  const PelRig *rig = pel_virtual_rig_description (served);
  PelSession *session = pel_session_new_live (rig, NULL, ignore_session, NULL);
  wait_until (pel_session_get_info (session) != NULL);

  const PelFeed feed = { .session = session };
  PelJob *watch = pel_watch_job_new (session, ignore, NULL);
  PelJob *check = pel_check_job_new (&feed, rig, ignore, NULL);
  PelJob *noise = pel_noise_job_new (&feed, rig, ignore, NULL);
  PelJob *capture = pel_capture_job_new (&feed, &board, ignore, NULL);
  wait_until (count_looks (capture) >= 3 && noise_duration_s (noise) > 0);
  pel_job_free (capture);
  pel_watch_job_follow (watch, session);
  pel_job_finish (check);
  g_assert_cmpint (wait_for_end (check), ==, PEL_JOB_DONE);
  g_assert_cmpint (pel_check_job_get_findings (check)->checks[PEL_CHECK_MOUNTING].verdict, !=,
                   PEL_VERDICT_FAULT);
  pel_job_free (check);

  /* A job outlives its session. */
  pel_session_free (session);
  g_assert_cmpint (wait_for_end (noise), ==, PEL_JOB_DONE);
  pel_job_free (noise);
  pel_job_free (watch);
  pel_jobs_wait ();
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/jobs/tap-is-bounded", test_tap_is_bounded);
  test_add_with_files ("/jobs/recording", test_recording);
  g_test_add_func ("/jobs/live-rig", test_live_rig);
  return g_test_run ();
}
