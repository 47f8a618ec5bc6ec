/* Times decoding, the front end and the default estimator on a recording, and detection and
 * tracking alone on a fixed amount of work. */
#include "devices/source.h"
#include "estimator/estimator.h"
#include "estimator/math/stats.h"
#include "estimator/vision/detector.h"
#include "estimator/vision/front-end.h"
#include "estimator/vision/tracker.h"
#include "tests/bench/cpu-time.h"

#define MAX_FRAMES 2000
#define CORNERS 200

typedef enum { PYRAMID, DETECT, TRACK, DECODE, FRONT_END, FILTER, BOTH, STAGE_COUNT } Stage;

static const char *const stage_names[STAGE_COUNT] = {
  "pyramid alone", "detection alone", "tracking alone",       "decoding",
  "front end",     "filter",          "front end and filter",
};

typedef struct {
  PelFrontEnd *front_end;
  PelEstimator *estimator;
  PelCornerFinder *finder;
  PelPyramid pyramids[2];
  Vec2 corners_px[CORNERS];
  int corner_count;

  int frames;
  double times_ms[STAGE_COUNT][MAX_FRAMES];
  double tracked, started; /* by the front end, summed over frames */
} Bench;

static void
lap (Bench *bench, Stage stage, double *since_ms)
{
  const double now_ms = cpu_time_ms ();
  bench->times_ms[stage][bench->frames] = now_ms - *since_ms;
  *since_ms = now_ms;
}

static void
time_frame (Bench *bench, int64_t time_ns, const PelImage *image)
{
  static const PelCornerOptions options = { .quality = 0.01F, .spacing_px = 10, .count = CORNERS };
  const PelPyramid *previous = &bench->pyramids[1 - bench->frames % 2];
  PelPyramid *current = &bench->pyramids[bench->frames % 2];
  double since_ms = cpu_time_ms ();

  const PelFeatures *features = pel_front_end_process (bench->front_end, time_ns, image);
  lap (bench, FRONT_END, &since_ms);
  pel_estimator_add_frame (bench->estimator, features);
  lap (bench, FILTER, &since_ms);
  bench->times_ms[BOTH][bench->frames] =
      bench->times_ms[FRONT_END][bench->frames] + bench->times_ms[FILTER][bench->frames];
  pel_pyramid_build (current, image);
  lap (bench, PYRAMID, &since_ms);
  const int count = bench->corner_count;
  for (Vec2 *corner = bench->corners_px; corner < bench->corners_px + count; corner++)
    pel_track_point (previous, current, *corner, (PelGuess){ *corner, MAT2_IDENTITY, 3 }, corner);
  lap (bench, TRACK, &since_ms);
  bench->corner_count =
      pel_corner_finder_fill (bench->finder, current, &options, bench->corners_px, 0);
  lap (bench, DETECT, &since_ms);

  for (int i = 0; i < features->count; i++) {
    bench->tracked += features->items[i].age > 0 && !features->items[i].rejected;
    bench->started += features->items[i].age == 0;
  }
  bench->frames++;
}

static bool
play (Bench *bench, PelSource *source, GError **error)
{
  while (bench->frames < MAX_FRAMES) {
    g_auto (PelSample) sample = { 0 };
    double since_ms = cpu_time_ms ();
    const PelRead read = pel_source_read (source, &sample, NULL, error);
    lap (bench, DECODE, &since_ms); /* an image's read is the last before its frame is timed */
    if (read == PEL_READ_END || read == PEL_READ_FAILED)
      return read == PEL_READ_END;
    if (read == PEL_READ_SKIPPED) {
      g_clear_error (error);
    } else if (sample.kind == PEL_SAMPLE_IMU) {
      pel_front_end_add_imu (bench->front_end, sample.time_ns, &sample.imu);
      pel_estimator_add_sample (bench->estimator, &sample);
    } else if (sample.kind == PEL_SAMPLE_IMAGE && sample.image != NULL) {
      time_frame (bench, sample.time_ns, sample.image);
    }
  }
  return true;
}

static void
report (Bench *bench)
{
  g_print ("%d frames, %s kernels", bench->frames, pel_kernels_best ()->name);
  if (bench->frames == 0) {
    g_print ("\n");
    return;
  }
  g_print (", %.0f corners tracked per frame for %.1f frames each\n",
           bench->tracked / bench->frames, bench->tracked / fmax (bench->started, 1));
  g_print ("%-24s %7s %7s %7s\n", "ms per frame", "mean", "median", "99 %");
  for (Stage stage = 0; stage < STAGE_COUNT; stage++) {
    double *times_ms = bench->times_ms[stage], total_ms = 0;
    for (int i = 0; i < bench->frames; i++)
      total_ms += times_ms[i];
    const double median_ms = pel_quantile (times_ms, bench->frames, 0.5);
    g_print ("%-24s %7.3f %7.3f %7.3f\n", stage_names[stage], total_ms / bench->frames, median_ms,
             pel_quantile (times_ms, bench->frames, 0.99));
  }
}

static bool
measure (PelSource *source, GError **error)
{
  const PelSettings settings = { .calibration = source->info.calibration };
  g_autoptr (PelFrontEnd) front_end = pel_front_end_new (&settings);
  g_autoptr (PelEstimator) estimator = pel_estimator_new (pel_method_at (0), &settings);
  g_autoptr (PelCornerFinder) finder = pel_corner_finder_new ();
  g_autofree Bench *bench = g_new0 (Bench, 1);
  bench->front_end = front_end;
  bench->estimator = estimator;
  bench->finder = finder;
  const bool played = play (bench, source, error);
  if (played)
    report (bench);
  pel_pyramid_clear (&bench->pyramids[0]);
  pel_pyramid_clear (&bench->pyramids[1]);
  return played;
}

int
main (int argc, char **argv)
{
  if (argc != 2) {
    g_printerr ("Usage: bench-stages SOURCE\n");
    return 2;
  }
  g_autoptr (GError) error = NULL;
  g_autoptr (PelSource) source = pel_source_open (argv[1], &error);
  if (source == NULL || !measure (source, &error)) {
    g_printerr ("%s\n", error->message);
    return 1;
  }
  return 0;
}
