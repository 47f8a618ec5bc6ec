#include "app/tuning/course.h"

#include "app/session/feeder.h"
#include "estimator/math/stats.h"

#include <glib/gi18n-lib.h>

#define READING_LIMITS                                                                             \
  ((PelHistoryLimits){ .frames = 256, .landmarks = 256, .tape_bytes = SIZE_MAX })
#define MIN_FRAMES 30

PelCourse *
pel_course_new (const PelSetup *setup, const char *location, const PelSourceInfo *info,
                double start_s, double duration_s)
{
  PelCourse *course = g_new0 (PelCourse, 1);
  course->setup = *setup;
  course->location = g_strdup (location);
  course->has_truth = info->truth != NULL;
  course->start_s = start_s;
  course->duration_s = duration_s;
  const double length_s = pel_seconds (info->end_ns - info->start_ns);
  if (!info->is_live && length_s > 0)
    course->expected_frames =
        (double) info->frame_count * fmin (duration_s, length_s - start_s) / length_s;
  return course;
}

PelCourse *
pel_course_new_like (const PelCourse *course)
{
  PelCourse *like = pel_course_new (&course->setup, course->location, &(PelSourceInfo){ 0 },
                                    course->start_s, course->duration_s);
  like->has_truth = course->has_truth;
  like->expected_frames = course->expected_frames;
  return like;
}

void
pel_course_free (PelCourse *course)
{
  g_clear_pointer (&course->tape, pel_tape_unref);
  g_clear_pointer (&course->live_truth, pel_truth_free);
  g_free (course->location);
  g_free (course);
}

/* The running estimator keeps no more of it than the moment in hand. */
static void
gather_live_truth (PelCourse *course, const PelTapeFrame *first, const PelTapeFrame *last)
{
  course->live_truth = pel_truth_new ();
  PelSample pose;
  for (int64_t i = first->truth_end; i < last->truth_end; i++)
    if (pel_tape_read_truth (course->tape, i, &pose))
      pel_truth_append (course->live_truth, pose.time_ns, pose.T_world_from_body);
  course->has_truth = pel_truth_count (course->live_truth) > 0;
  course->truth = course->has_truth ? course->live_truth : NULL;
}

void
pel_course_use_tape (PelCourse *course, PelTape *tape)
{
  const PelSourceInfo *info = pel_tape_info (tape);
  course->tape = pel_tape_ref (tape);
  course->truth = info->truth;
  course->first_frame = course->end_frame = pel_tape_frame_end (tape);
  PelTapeFrame first, last;
  if (!pel_tape_read_frame (tape, course->end_frame - 1, &last, NULL))
    return;
  course->first_frame = pel_tape_first_frame (tape);
  if (info->is_live) {
    int64_t found_ns;
    const int64_t recent =
        pel_tape_nearest_frame (tape, last.time_ns - PEL_LIVE_COURSE_S * PEL_NS_PER_S, &found_ns);
    course->first_frame = MAX (course->first_frame, recent);
  }
  if (!pel_tape_read_frame (tape, course->first_frame, &first, NULL))
    return;
  course->length_s = pel_seconds (last.time_ns - first.time_ns);
  if (info->is_live)
    gather_live_truth (course, &first, &last);
}

/* Reorders them. */
static double
median_of (GArray *values)
{
  return values->len > 0 ? pel_quantile (&g_array_index (values, double, 0), values->len, 0.5) : 0;
}

/* White noise of variance s² has second differences of variance 6 s², and smooth motion almost
 * none. */
static void
append_bend (GArray *variances, Vec3 a, Vec3 b, Vec3 c)
{
  const Vec3 bend = vec3_add_scaled (vec3_add (a, c), b, -2);
  const double variance = vec3_dot (bend, bend) / 6;
  g_array_append_val (variances, variance);
}

PelImuNoise
pel_course_measure_imu (const PelCourse *course)
{
  PelTapeFrame first, last;
  if (!pel_tape_read_frame (course->tape, course->first_frame, &first, NULL)
      || !pel_tape_read_frame (course->tape, course->end_frame - 1, &last, NULL))
    return (PelImuNoise){ 0 };
  g_autoptr (GArray) gyro = g_array_new (false, false, sizeof (double));
  g_autoptr (GArray) accel = g_array_new (false, false, sizeof (double));
  g_autoptr (GArray) steps_s = g_array_new (false, false, sizeof (double));
  PelSample a = { 0 }, b = { 0 }, c;
  for (int64_t i = first.own_sample, seen = 0; i < last.own_sample; i++) {
    if (!pel_tape_read_sample (course->tape, i, &c) || c.kind != PEL_SAMPLE_IMU)
      continue;
    c.imu = pel_imu_correct (&course->setup.settings, c.imu);
    if (seen++ >= 2) {
      const double step_s = pel_seconds (c.time_ns - b.time_ns);
      g_array_append_val (steps_s, step_s);
      append_bend (gyro, a.imu.gyro_radps, b.imu.gyro_radps, c.imu.gyro_radps);
      append_bend (accel, a.imu.accel_mps2, b.imu.accel_mps2, c.imu.accel_mps2);
    }
    a = b;
    b = c;
  }
  const double scale_s = median_of (steps_s) / pel_chi2_quantile (0.5, 3);
  return (PelImuNoise){ .gyro_radps_rthz = sqrt (median_of (gyro) * scale_s),
                        .accel_mps2_rthz = sqrt (median_of (accel) * scale_s) };
}

bool
pel_course_read (PelCourse *course, PelCrew *crew, GError **error)
{
  g_autoptr (PelSource) source = pel_source_open_recording (course->location, NULL, error);
  if (source == NULL)
    return false;
  const PelSourceInfo *info = &source->info;
  const int64_t from_ns = info->start_ns + pel_nanoseconds (course->start_s);
  const int64_t until_ns = course->duration_s > pel_seconds (info->end_ns - from_ns)
                               ? info->end_ns + 1
                               : from_ns + pel_nanoseconds (course->duration_s);
  g_autoptr (PelPipeline) pipeline = pel_pipeline_new (info, &course->setup, READING_LIMITS);
  pel_tape_keep_source (pel_pipeline_tape (pipeline), source);
  g_autoptr (PelFeeder) feeder = pel_feeder_new (source, from_ns, until_ns);
  for (PelFeed feed = PEL_FEED_WAITING; feed != PEL_FEED_END && !crew->is_cancelled;) {
    g_autoptr (GError) cause = NULL;
    int64_t frame_ns;
    feed = pel_feeder_feed (feeder, pipeline, &frame_ns, &cause);
    if (feed == PEL_FEED_FAILED) {
      g_propagate_error (error, g_steal_pointer (&cause));
      return false;
    }
    course->skipped += feed == PEL_FEED_SKIPPED;
    if (feed == PEL_FEED_FRAME) {
      pel_snapshot_unref (pel_pipeline_process (pipeline));
      crew->work_done++;
    }
  }
  pel_course_use_tape (course, pel_pipeline_tape (pipeline));
  return true;
}

typedef struct {
  PelCourse *course;
  GError *error;
} Reading;

static void
read_task (PelCrew *crew, int index, void *data)
{
  Reading *reading = data;
  pel_course_read (reading->course, crew, &reading->error);
}

static bool
read_with_progress (PelCourse *course, PelCrew *crew, GError **error)
{
  Reading reading = { course, NULL };
  const bool is_done = pel_crew_run (crew, 1, course->expected_frames, read_task, &reading, error);
  g_autoptr (GError) cause = reading.error;
  if (is_done && cause != NULL)
    g_propagate_error (error, g_steal_pointer (&cause));
  return is_done && course->tape != NULL;
}

bool
pel_course_prepare (PelCourse *course, PelCrew *crew, GError **error)
{
  if (course->tape == NULL && course->location != NULL && !read_with_progress (course, crew, error))
    return false;
  g_autofree char *lack = NULL;
  if (course->tape != NULL
      && pel_setup_lack (&course->setup, pel_tape_info (course->tape)->inputs, 0, 0, &lack)
             != PEL_LACK_NOTHING) {
    g_set_error_literal (error, G_IO_ERROR, G_IO_ERROR_FAILED, lack);
    return false;
  }
  if (pel_course_frames (course) >= MIN_FRAMES)
    return true;
  g_set_error (error, G_IO_ERROR, G_IO_ERROR_FAILED,
               _ ("There are too few frames to tune on: %d. Use ten seconds of motion or more."),
               (int) pel_course_frames (course));
  return false;
}
