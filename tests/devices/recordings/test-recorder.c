#include "tests/devices/recordings/script.h"
#include "tests/support/files.h"

#include <fcntl.h>
#include <glib/gstdio.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define STEPS 1000
#define STEPS_PER_S 200
#define PATIENCE_S 120

static char *program;

static PelSource *
open_source (const char *path)
{
  g_autoptr (GError) error = NULL;
  PelSource *source = pel_source_open (path, &error);
  g_assert_no_error (error);
  return source;
}

static void
test_round_trip (void)
{
  script_record ("vol é", STEPS, 0);
  script_check ("vol é", STEPS);
}

static void
test_golden (void)
{
  script_check (SOURCE_FOLDER "/golden-v1.mcap", SCRIPT_GOLDEN_STEPS);
}

static void
test_seek (void)
{
  script_record ("r", STEPS, 0);
  g_autoptr (PelSource) source = open_source ("r");
  static const int steps[] = { 700, 1, 999, 100, 101, 0, 20, STEPS, 505 };
  for (size_t i = 0; i < G_N_ELEMENTS (steps); i++) {
    g_assert_true (pel_source_seek (source, script_time_ns (steps[i]) - (int64_t) i % 2, NULL));
    g_assert_cmpint (script_follow (source, steps[i]), ==, STEPS);
  }
}

static void
test_jpeg (void)
{
  script_record ("r", 50, 95);
  g_autoptr (PelSource) source = open_source ("r");
  int frames = 0;
  for (PelSample sample; pel_source_read (source, &sample, NULL, NULL) == PEL_READ_SAMPLE;
       pel_sample_clear (&sample)) {
    if (sample.kind != PEL_SAMPLE_IMAGE)
      continue;
    const int step = (int) ((sample.time_ns - TEST_EPOCH_NS) / TEST_IMU_NS);
    g_assert_cmpint (ABS (sample.image->pixels[9 * sample.image->stride + 20] - 38 - step), <=, 2);
    frames++;
  }
  g_assert_cmpint (frames, ==, 4);
}

/* Negative, repeated, and beyond what a ROS header holds. */
static void
test_odd_stamps (void)
{
  static const int64_t stamps_ns[] = { -1500000001, 0, 0, 4000000000 * PEL_NS_PER_S };
  g_autoptr (PelRecorder) recorder = pel_recorder_new ("r", NULL, NULL, NULL);
  for (size_t i = 0; i < G_N_ELEMENTS (stamps_ns); i++)
    pel_recorder_add_sample (recorder, &(PelSample){ .time_ns = stamps_ns[i] });
  g_assert_true (pel_recorder_finish (recorder, NULL));
  g_autoptr (PelSource) source = open_source ("r");
  g_assert_false (source->info.has_calibration);
  for (size_t i = 0; i < G_N_ELEMENTS (stamps_ns); i++) {
    PelSample sample;
    g_assert_cmpint (pel_source_read (source, &sample, NULL, NULL), ==, PEL_READ_SAMPLE);
    g_assert_cmpint (sample.time_ns, ==, stamps_ns[i]);
  }
}

static void
test_mounting (void)
{
  PelSample sample = script_sample (7, PEL_SAMPLE_POSE), replayed;
  sample.kind = PEL_SAMPLE_MOUNTING;
  g_autoptr (PelRecorder) recorder = pel_recorder_new ("r", NULL, NULL, NULL);
  pel_recorder_add_sample (recorder, &sample);
  g_assert_true (pel_recorder_finish (recorder, NULL));
  g_autoptr (PelSource) source = open_source ("r");
  g_assert_cmpuint (source->info.inputs, ==, PEL_INPUT (PEL_SAMPLE_MOUNTING));
  g_assert_cmpint (pel_source_read (source, &replayed, NULL, NULL), ==, PEL_READ_SAMPLE);
  g_assert_cmpint (replayed.kind, ==, PEL_SAMPLE_MOUNTING);
  const void *pose = &replayed.T_body_from_cam, *expected = &sample.T_body_from_cam;
  g_assert_cmpmem (pose, sizeof (PelPose), expected, sizeof (PelPose));
}

static void
test_existing_file (void)
{
  g_autoptr (GError) error = NULL;
  test_write ("r", "precious");
  g_assert_null (pel_recorder_new ("r", NULL, NULL, &error));
  g_assert_error (error, G_FILE_ERROR, G_FILE_ERROR_EXIST);
  test_assert_error (&error, "r: *already exists");
  g_autofree char *text = test_read ("r");
  g_assert_cmpstr (text, ==, "precious");
  g_assert_null (pel_recorder_new ("absent/r", NULL, NULL, &error));
  test_assert_error (&error, "absent/r: Cannot create");

  pel_recorder_free (
      pel_recorder_new ("r", NULL, &(PelRecorderOptions){ .overwrite = true }, NULL));
  g_assert_null (pel_source_open ("r", &error));
  test_assert_error (&error, "holds no samples");
}

/* Copies until the writer closes the pipe. */
static void
drain_pipe (int fd, const char *path)
{
  g_autoptr (GString) bytes = g_string_new (NULL);
  g_assert_no_errno (fcntl (fd, F_SETFL, 0));
  char buffer[4096];
  for (ssize_t size; (size = read (fd, buffer, sizeof buffer)) > 0;)
    g_string_append_len (bytes, buffer, size);
  g_assert_true (g_file_set_contents (path, bytes->str, (gssize) bytes->len, NULL));
  close (fd);
}

/* Records into a full pipe, which nobody reads until every step has been added. */
static PelRecorderStatus
record_to_stalled_disk (const char *path, int steps)
{
  g_assert_no_errno (mkfifo ("pipe", 0600));
  const int fd = open ("pipe", O_RDWR | O_NONBLOCK | O_CLOEXEC);
  char byte = 0;
  int plug = 0;
  while (write (fd, &byte, 1) == 1)
    plug++;
  const PelRecorderOptions options = { .overwrite = true, .queue_bytes = 20000 };
  g_autoptr (PelRecorder) recorder = pel_recorder_new ("pipe", NULL, &options, NULL);
  script_play (recorder, 0, steps);
  pel_recorder_stop (recorder);
  g_assert_false (pel_recorder_status (recorder).finished);

  const int reader = open ("pipe", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  close (fd);
  for (; plug > 0; plug--)
    g_assert_cmpint (read (reader, &byte, 1), ==, 1);
  drain_pipe (reader, path);
  g_assert_true (pel_recorder_finish (recorder, NULL));
  return pel_recorder_status (recorder);
}

static void
test_slow_disk (void)
{
  const PelRecorderStatus status = record_to_stalled_disk ("r", STEPS);
  g_assert_cmpint (status.imu_samples, ==, STEPS);
  g_assert_cmpint (status.dropped_samples, ==, 0);
  g_assert_cmpint (status.dropped_frames, >, 0);
  g_assert_cmpint (status.frames + status.dropped_frames, ==, STEPS / SCRIPT_STEPS_PER_FRAME);
  g_autoptr (PelSource) source = open_source ("r");
  g_assert_cmpint (source->info.frame_count, ==, status.frames - 1);
  g_autofree char *warning = g_strdup_printf ("lacks %d frames", (int) status.dropped_frames);
  test_assert_mentions (source->info.warnings->pdata[0], warning);
}

static void
test_stuck_disk (void)
{
  const int steps = 25000;
  const PelRecorderStatus status = record_to_stalled_disk ("r", steps);
  g_assert_cmpint (status.imu_samples, <, steps);
  g_assert_cmpint (status.dropped_samples, >=, steps - status.imu_samples);
  g_autoptr (PelSource) source = open_source ("r");
  test_assert_mentions (source->info.warnings->pdata[0], "other samples*too slow");
}

/* The children, which the tests below start. */

/* Its samples stop short of a chunk's end, so only the clock can get the last ones written. */
static int
record_until_killed (void)
{
  PelRecorder *recorder = pel_recorder_new ("r", NULL, NULL, NULL);
  script_play (recorder, 0, STEPS + 50);
  for (int i = 0; i < PATIENCE_S * 100 && pel_recorder_status (recorder).imu_samples < STEPS + 50;
       i++)
    g_usleep (10000);
  return raise (SIGKILL);
}

/* Exits with success if the failure is reported, and the file holds what the status says. */
static int
record_until_full (void)
{
  g_assert_no_errno (setrlimit (RLIMIT_FSIZE, &(struct rlimit){ 20000, 20000 }));
  g_autoptr (PelRecorder) recorder = pel_recorder_new ("r", NULL, NULL, NULL);
  script_play (recorder, 0, 5 * STEPS);
  g_autoptr (GError) error = NULL;
  g_assert_false (pel_recorder_finish (recorder, &error));
  test_assert_error (&error, "r: Cannot write the recording");
  script_play (recorder, 0, 20);
  const PelRecorderStatus status = pel_recorder_status (recorder);
  g_assert_true (status.failed && status.finished);
  test_assert_mentions (status.failure, "Cannot write*are kept");

  g_autoptr (PelSource) source = open_source ("r");
  g_assert_cmpint (status.imu_samples, >, 0);
  g_assert_cmpint (script_follow (source, 0), >=, status.imu_samples - 1);
  return 0;
}

static int
run_child (const char *mode)
{
  const char *arguments[] = { program, mode, NULL };
  int status;
  g_assert_true (g_spawn_sync (NULL, (char **) arguments, NULL, G_SPAWN_DEFAULT, NULL, NULL, NULL,
                               NULL, &status, NULL));
  return status;
}

static void
test_killed (void)
{
  const int status = run_child ("--until-killed");
  g_assert_true (WIFSIGNALED (status) && WTERMSIG (status) == SIGKILL);
  g_autoptr (PelSource) source = open_source ("r");
  test_assert_mentions (source->info.warnings->pdata[0], "lacks its end");
  g_assert_cmpint (source->info.imu_count, ==, STEPS + 50);
  g_assert_cmpuint (source->info.events->len, ==, PEL_EVENT_KIND_COUNT);
  g_assert_cmpint (script_follow (source, 0), ==, STEPS + 50);
}

static void
test_full_disk (void)
{
  g_assert_cmpint (run_child ("--until-full"), ==, 0);
}

/* Wherever the file is cut, it replays exactly, and no cut costs more than a second. */
static void
test_cut_anywhere (void)
{
  script_record ("r", STEPS, 0);
  GStatBuf whole;
  g_assert_no_errno (g_stat ("r", &whole));
  PelRandom random = { 1 };
  int kept = STEPS;
  for (off_t size = whole.st_size - 1; size >= 0; size -= 1 + pel_random_below (&random, 300)) {
    g_assert_no_errno (truncate ("r", size));
    g_autoptr (GError) error = NULL;
    g_autoptr (PelSource) source = pel_source_open ("r", &error);
    g_assert_true ((source == NULL) == (error != NULL));
    const int steps = source != NULL ? script_follow (source, 0) : 0;
    g_assert_true (steps <= kept && steps >= kept - STEPS_PER_S);
    kept = steps;
  }
  g_assert_cmpint (kept, ==, 0);
}

static void
test_independent_reader (void)
{
  g_autofree char *node = g_find_program_in_path ("node");
  if (node == NULL
      || !g_file_test (SOURCE_FOLDER "/independent/node_modules/@mcap", G_FILE_TEST_EXISTS)) {
    g_test_skip ("needs Node.js and the npm packages that ./dev test installs");
    return;
  }
  for (int quality = 0; quality <= 90; quality += 90) {
    script_record ("r", STEPS, quality);
    const char *script = SOURCE_FOLDER "/independent/check.cjs";
    const char *arguments[] = { node, script, "r", G_STRINGIFY (STEPS), NULL };
    int status;
    g_assert_true (g_spawn_sync (NULL, (char **) arguments, NULL, G_SPAWN_DEFAULT, NULL, NULL, NULL,
                                 NULL, &status, NULL));
    g_assert_cmpint (status, ==, 0);
    g_assert_no_errno (g_unlink ("r"));
  }
}

int
main (int argc, char **argv)
{
  if (g_strcmp0 (argv[1], "--until-killed") == 0)
    return record_until_killed ();
  if (g_strcmp0 (argv[1], "--until-full") == 0)
    return record_until_full ();
  program = g_canonicalize_filename (argv[0], NULL);
  g_test_init (&argc, &argv, NULL);
  test_add_with_files ("/recorder/round-trip", test_round_trip);
  test_add_with_files ("/recorder/golden", test_golden);
  test_add_with_files ("/recorder/seek", test_seek);
  test_add_with_files ("/recorder/jpeg", test_jpeg);
  test_add_with_files ("/recorder/odd-stamps", test_odd_stamps);
  test_add_with_files ("/recorder/mounting", test_mounting);
  test_add_with_files ("/recorder/existing-file", test_existing_file);
  test_add_with_files ("/recorder/slow-disk", test_slow_disk);
  test_add_with_files ("/recorder/stuck-disk", test_stuck_disk);
  test_add_with_files ("/recorder/killed", test_killed);
  test_add_with_files ("/recorder/full-disk", test_full_disk);
  test_add_with_files ("/recorder/cut-anywhere", test_cut_anywhere);
  test_add_with_files ("/recorder/independent-reader", test_independent_reader);
  return g_test_run ();
}
