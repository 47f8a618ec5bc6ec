/* Measures the live path, with the simulator in place of the devices. See docs/live.md. */
#include "app/session/live-run.h"
#include "app/session/session.h"
#include "devices/simulator/simulator.h"
#include "devices/threads.h"

#include <glib/gstdio.h>
#include <stdlib.h>
#include <unistd.h>

#define FRAME_HZ 30
#define LATENCY_S 30
#define FRAMES_IN_FLIGHT 2
#define REPORTS 12

static PelSource *
open_simulator (double duration_s, int width_px, int height_px)
{
  PelScenario scenario = pel_scenario_default (1);
  scenario.duration_s = duration_s;
  scenario.frame_rate_hz = FRAME_HZ;
  pel_scenario_set_resolution (&scenario, width_px, height_px);
  return pel_simulator_open (&scenario);
}

static PelSource *
open_live (const PelSource *simulator)
{
  const PelSettings settings = { .calibration = simulator->info.calibration };
  g_autoptr (PelRig) rig = pel_rig_new (&settings, NULL);
  return pel_live_open_manual (rig, simulator->info.inputs);
}

static void
put (PelSource *live, const PelSample *sample, bool is_truth)
{
  pel_merge_put (pel_live_merge (live),
                 &(PelArrival){ *sample, g_get_monotonic_time (), .is_truth = is_truth });
}

/* Latency */

typedef struct {
  GArray *samples;
  PelSource *live;
} Player;

static void *
play_in_real_time (void *data)
{
  const Player *player = data;
  const int64_t start_us = g_get_monotonic_time ();
  for (guint i = 0; i < player->samples->len; i++) {
    const PelSample *sample = &g_array_index (player->samples, PelSample, i);
    const int64_t wait_us = start_us + sample->time_ns / 1000 - g_get_monotonic_time ();
    if (wait_us > 0)
      g_usleep (wait_us);
    put (player->live, sample, false);
  }
  return NULL;
}

static int
compare (const void *a, const void *b)
{
  return (*(const double *) a > *(const double *) b) - (*(const double *) a < *(const double *) b);
}

/* Records to `path` meanwhile, unless that is NULL. */
static void
time_frames (const PelSource *simulator, GArray *samples, const char *path)
{
  g_autoptr (PelSource) live = open_live (simulator);
  PelSetup setup;
  pel_setup_resolve (&setup, &live->info, NULL, NULL, NULL);
  g_autoptr (PelLiveRun) run = pel_live_run_new (live, &setup, PEL_LIVE_HISTORY);
  const PelRecorderOptions options = { .overwrite = true };
  g_autoptr (PelRecorder) recorder =
      path != NULL ? pel_recorder_new (path, live->info.rig, &options, NULL) : NULL;
  if (recorder != NULL)
    pel_live_run_start_recording (run, recorder, &setup);

  Player player = { samples, live };
  const pthread_t thread = pel_thread_start ("bench-devices", play_in_real_time, &player);
  double times_ms[(LATENCY_S + 1) * FRAME_HZ] = { 0 };
  size_t count = 0;
  const int64_t end_us = g_get_monotonic_time () + (LATENCY_S + 1) * (int64_t) G_USEC_PER_SEC;
  while (g_get_monotonic_time () < end_us) {
    g_autoptr (PelSnapshot) snapshot = pel_live_run_step (run);
    if (snapshot != NULL && snapshot->now.state.has_pose)
      times_ms[count++] = 1e-3 * (double) pel_live_run_figures (run)->latency_us;
  }
  pthread_join (thread, NULL);

  PelLiveStatus status;
  pel_live_status (live, &status);
  qsort (times_ms, count, sizeof *times_ms, compare);
  g_print ("%-14s %6zu %5lld %10.2f %8.2f %9.2f\n",
           recorder != NULL ? "recording" : "not recording", count, (long long) status.shed_frames,
           times_ms[count / 2], times_ms[count * 99 / 100], times_ms[MAX (count, 1) - 1]);
}

static void
measure_latency (void)
{
  g_autoptr (PelSource) simulator = open_simulator (LATENCY_S, 752, 480);
  g_autoptr (GArray) samples = g_array_new (false, false, sizeof (PelSample));
  for (PelSample sample; pel_source_read (simulator, &sample, NULL, NULL) == PEL_READ_SAMPLE;)
    g_array_append_val (samples, sample);
  g_print ("Frame arrival to pose, 752x480 at %d Hz\n%-14s %6s %5s %10s %8s %9s\n", FRAME_HZ, "",
           "poses", "shed", "median ms", "99% ms", "worst ms");
  time_frames (simulator, samples, NULL);
  g_autofree char *path = NULL;
  if (g_close (g_file_open_tmp ("pelorus-XXXXXX.mcap", &path, NULL), NULL)) {
    time_frames (simulator, samples, path);
    (void) g_unlink (path);
  }
  for (guint i = 0; i < samples->len; i++)
    pel_sample_clear (&g_array_index (samples, PelSample, i));
}

/* Memory */

static double
resident_mb (void)
{
  g_autofree char *text = NULL;
  if (!g_file_get_contents ("/proc/self/statm", &text, NULL, NULL))
    return NAN;
  g_auto (GStrv) fields = g_strsplit (text, " ", 3);
  return 1e-6 * g_ascii_strtod (fields[1], NULL) * (double) sysconf (_SC_PAGESIZE);
}

static void
keep_pace (PelSession *session, int64_t frames, PelSessionStatus *status)
{
  for (;;) {
    pel_session_get_status (session, status);
    if (status->frames + status->live.shed_frames + FRAMES_IN_FLIGHT >= frames)
      return;
    g_main_context_iteration (NULL, true);
  }
}

static void
measure_memory (double minutes)
{
  g_autoptr (PelSource) simulator = open_simulator (60 * minutes, 376, 240);
  PelSource *live = open_live (simulator);
  g_autoptr (PelSession) session = pel_session_new_for_source (live, NULL, NULL);
  const int64_t report_frames = MAX (simulator->info.frame_count / REPORTS, 1);
  g_print ("%7s %8s %7s %12s\n", "minutes", "poses", "resets", "resident MB");
  int64_t frames = 0;
  for (PelSample sample; pel_source_read (simulator, &sample, NULL, NULL) == PEL_READ_SAMPLE;
       pel_sample_clear (&sample)) {
    PelSample truth = { .kind = PEL_SAMPLE_POSE, .time_ns = sample.time_ns };
    if (sample.kind == PEL_SAMPLE_IMU
        && pel_truth_at (simulator->info.truth, truth.time_ns, &truth.T_world_from_body))
      put (live, &truth, true);
    put (live, &sample, false);
    if (sample.kind != PEL_SAMPLE_IMAGE)
      continue;
    PelSessionStatus status;
    keep_pace (session, ++frames, &status);
    if (frames % report_frames == 0)
      g_print ("%7.1f %8lld %7d %12.1f\n", pel_seconds (sample.time_ns) / 60,
               (long long) status.poses, status.resets, resident_mb ());
  }
}

int
main (int argc, char **argv)
{
  const char *what = argc > 1 ? argv[1] : "";
  const double minutes = argc > 2 ? g_ascii_strtod (argv[2], NULL) : 60;
  if (g_str_equal (what, "latency")) {
    measure_latency ();
  } else if (g_str_equal (what, "memory") && minutes > 0) {
    measure_memory (minutes);
  } else {
    g_printerr ("Usage: bench-live latency | bench-live memory [MINUTES]\n");
    return 2;
  }
  return 0;
}
