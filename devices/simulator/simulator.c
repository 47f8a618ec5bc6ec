#include "devices/simulator/simulator.h"

#include "devices/simulator/path.h"
#include "devices/simulator/render.h"
#include "devices/simulator/tracks.h"

#include <glib/gi18n-lib.h>

/* Independent random streams, so that changing one part of a scenario leaves the rest alone. */
typedef enum {
  STREAM_PATH,
  STREAM_BIAS,
  STREAM_IMU,
  STREAM_IMAGE,
  STREAM_FEATURES,
} Stream;

/* Evenly spaced stamps from zero. */
typedef struct {
  double rate_hz;
  int64_t count, next;
} Ticks;

typedef struct {
  PelSource source;
  PelScenario scenario;
  PelPath path;
  Ticks imu, frames;
  PelImu *biases; /* one for each IMU tick */
  PelImagePool *pool;
  PelRenderer *renderer; /* made on first use, like `tracks` */
  PelTracks *tracks;
  int64_t tracked_frames;
} Simulator;

static int64_t
tick_time_ns (const Ticks *ticks, int64_t index)
{
  return pel_nanoseconds ((double) index / ticks->rate_hz);
}

/* The first tick at or after time_ns, or `count` if there is none. */
static int64_t
tick_from (const Ticks *ticks, int64_t time_ns)
{
  int64_t index =
      (int64_t) CLAMP (pel_seconds (time_ns) * ticks->rate_hz, 0, (double) ticks->count);
  while (index < ticks->count && tick_time_ns (ticks, index) < time_ns)
    index++;
  return index;
}

/* Depends on nothing that was drawn before, which is what makes seeking exact. */
static PelRandom
random_for (const Simulator *self, Stream stream, int64_t index)
{
  PelRandom random = { self->scenario.seed };
  random.state = pel_random_next (&random) + stream;
  random.state = pel_random_next (&random) + (uint64_t) index;
  return (PelRandom){ pel_random_next (&random) };
}

static PelImu
add_noise (PelImu imu, PelRandom *random, double gyro_sigma_radps, double accel_sigma_mps2)
{
  imu.gyro_radps = vec3_add (imu.gyro_radps, pel_random_normal3 (random, gyro_sigma_radps));
  imu.accel_mps2 = vec3_add (imu.accel_mps2, pel_random_normal3 (random, accel_sigma_mps2));
  return imu;
}

static void
walk_biases (Simulator *self)
{
  const PelScenario *scenario = &self->scenario;
  const PelImuNoise *noise = &scenario->calibration.imu_noise;
  const double root_step = sqrt (1 / scenario->imu_rate_hz);
  PelRandom random = random_for (self, STREAM_BIAS, 0);
  PelImu bias = add_noise ((PelImu){ 0 }, &random, scenario->gyro_bias_sigma_radps,
                           scenario->accel_bias_sigma_mps2);
  self->biases = g_new (PelImu, self->imu.count);
  for (int64_t i = 0; i < self->imu.count; i++) {
    self->biases[i] = bias;
    bias = add_noise (bias, &random, noise->gyro_walk_radps2_rthz * root_step,
                      noise->accel_walk_mps3_rthz * root_step);
  }
}

static PelImu
measure_imu (const Simulator *self, int64_t index)
{
  const PelImuNoise *noise = &self->scenario.calibration.imu_noise;
  const PelTrueState state =
      pel_simulator_true_state (&self->source, tick_time_ns (&self->imu, index));
  const PelImu biased = { vec3_add (state.imu.gyro_radps, state.bias.gyro_radps),
                          vec3_add (state.imu.accel_mps2, state.bias.accel_mps2) };
  const double root_rate = sqrt (self->imu.rate_hz);
  PelRandom random = random_for (self, STREAM_IMU, index);
  return add_noise (biased, &random, noise->gyro_radps_rthz * root_rate,
                    noise->accel_mps2_rthz * root_rate);
}

static bool
tick_is_in (const Ticks *ticks, int64_t index, PelSpan span)
{
  return pel_span_contains (span, (double) index / ticks->rate_hz);
}

static PelPose
camera_pose (const Simulator *self, int64_t frame)
{
  const PelCalibration *calibration = &self->scenario.calibration;
  const double time_s = pel_seconds (tick_time_ns (&self->frames, frame))
                        + calibration->time_offset_s + self->scenario.hidden_time_offset_s;
  return pel_pose_mul (pel_path_at (&self->path, time_s).T_world_from_body,
                       calibration->T_body_from_cam);
}

static PelImage *
take_image (Simulator *self, int64_t frame)
{
  const PelScenario *scenario = &self->scenario;
  const PelCamera *camera = &scenario->calibration.camera;
  if (scenario->features_only)
    return NULL;
  if (tick_is_in (&self->frames, frame, scenario->blackout))
    return pel_image_new (camera->width_px, camera->height_px);
  if (self->renderer == NULL)
    self->renderer = pel_renderer_new (camera, scenario->image_noise);
  const double time_s = pel_seconds (tick_time_ns (&self->frames, frame));
  const double wander = 0.7 * sin (0.9 * time_s) + 0.3 * sin (3.7 * time_s);
  PelImage *image = pel_image_pool_take (self->pool, camera->width_px, camera->height_px);
  pel_renderer_draw (self->renderer, camera_pose (self, frame),
                     1 + scenario->exposure_swing * wander, random_for (self, STREAM_IMAGE, frame),
                     image);
  return image;
}

static int64_t
next_time_ns (const Ticks *ticks)
{
  return ticks->next < ticks->count ? tick_time_ns (ticks, ticks->next) : INT64_MAX;
}

static PelRead
simulator_read (PelSource *source, PelSample *sample, GCancellable *cancellable, GError **error)
{
  Simulator *self = (Simulator *) source;
  if (g_cancellable_set_error_if_cancelled (cancellable, error))
    return PEL_READ_FAILED;
  while (self->imu.next < self->imu.count
         && tick_is_in (&self->imu, self->imu.next, self->scenario.imu_gap))
    self->imu.next++;
  const int64_t imu_ns = next_time_ns (&self->imu), frame_ns = next_time_ns (&self->frames);
  if (frame_ns < imu_ns)
    *sample =
        (PelSample){ PEL_SAMPLE_IMAGE, frame_ns, .image = take_image (self, self->frames.next++) };
  else if (imu_ns < INT64_MAX)
    *sample = (PelSample){ PEL_SAMPLE_IMU, imu_ns, .imu = measure_imu (self, self->imu.next++) };
  else
    return PEL_READ_END;
  return PEL_READ_SAMPLE;
}

static bool
simulator_seek (PelSource *source, int64_t time_ns, GError **error)
{
  Simulator *self = (Simulator *) source;
  self->imu.next = tick_from (&self->imu, time_ns);
  self->frames.next = tick_from (&self->frames, time_ns);
  return true;
}

static void
simulator_finalize (PelSource *source)
{
  Simulator *self = (Simulator *) source;
  g_free (self->biases);
  pel_image_pool_free (self->pool);
  g_clear_pointer (&self->renderer, pel_renderer_free);
  g_clear_pointer (&self->tracks, pel_tracks_free);
}

static const PelSourceClass simulator_class = {
  .read = simulator_read,
  .seek = simulator_seek,
  .finalize = simulator_finalize,
};

static PelSourceInfo
describe (const Simulator *self)
{
  PelSourceInfo info = {
    .name = g_strdup (_ ("Simulation")),
    .format = g_strdup (_ ("Simulator")),
    .inputs = PEL_INPUT (PEL_SAMPLE_IMU) | PEL_INPUT (PEL_SAMPLE_IMAGE),
    .has_calibration = true,
    .calibration = self->scenario.calibration,
    .end_ns = MAX (tick_time_ns (&self->imu, self->imu.count - 1),
                   tick_time_ns (&self->frames, self->frames.count - 1)),
    .frame_count = self->frames.count,
    .truth = pel_truth_new (),
  };
  for (int64_t i = 0; i < self->imu.count; i++) {
    const int64_t time_ns = tick_time_ns (&self->imu, i);
    pel_truth_append (info.truth, time_ns,
                      pel_path_at (&self->path, pel_seconds (time_ns)).T_world_from_body);
    info.imu_count += !tick_is_in (&self->imu, i, self->scenario.imu_gap);
  }
  return info;
}

PelSource *
pel_simulator_open (const PelScenario *scenario)
{
  g_return_val_if_fail (scenario->duration_s > 0, NULL);
  g_return_val_if_fail (scenario->frame_rate_hz > 0 && scenario->imu_rate_hz > 0, NULL);
  Simulator *self = g_new0 (Simulator, 1);
  self->scenario = *scenario;
  PelRandom random = random_for (self, STREAM_PATH, 0);
  self->path = pel_path_make (scenario, &random);
  /* The IMU has a tick at the very end too, so that it spans every frame. */
  self->imu.rate_hz = scenario->imu_rate_hz;
  self->imu.count = llround (scenario->duration_s * scenario->imu_rate_hz) + 1;
  self->frames.rate_hz = scenario->frame_rate_hz;
  self->frames.count = MAX (llround (scenario->duration_s * scenario->frame_rate_hz), 1);
  self->pool = pel_image_pool_new ();
  walk_biases (self);
  self->source = (PelSource){ .class = &simulator_class, .info = describe (self) };
  return &self->source;
}

PelSource *
pel_simulator_open_demo (const char *name, GError **error)
{
  const PelDemo *demo = pel_demo_find (name, error);
  if (demo == NULL)
    return NULL;
  const PelScenario scenario = demo->scenario ();
  PelSource *source = pel_simulator_open (&scenario);
  g_free (source->info.name);
  source->info.name = g_strdup (_ (demo->label));
  return source;
}

PelTrueState
pel_simulator_true_state (const PelSource *source, int64_t time_ns)
{
  g_assert (source->class == &simulator_class);
  const Simulator *self = (const Simulator *) source;
  PelTrueState state = pel_path_at (&self->path, pel_seconds (time_ns));
  const int64_t tick = tick_from (&self->imu, time_ns);
  state.bias = self->biases[MIN (tick, self->imu.count - 1)];
  return state;
}

void
pel_simulator_features (PelSource *source, int64_t time_ns, PelFeatures *features,
                        Vec3 *points_in_world_m)
{
  g_assert (source->class == &simulator_class);
  Simulator *self = (Simulator *) source;
  const int64_t frame = tick_from (&self->frames, time_ns);
  if (self->tracks == NULL || self->tracked_frames > frame + 1) {
    g_clear_pointer (&self->tracks, pel_tracks_free);
    self->tracks = pel_tracks_new (&self->scenario, random_for (self, STREAM_FEATURES, 0));
    self->tracked_frames = 0;
  }
  for (; self->tracked_frames <= frame; self->tracked_frames++)
    pel_tracks_step (self->tracks, camera_pose (self, self->tracked_frames),
                     tick_is_in (&self->frames, self->tracked_frames, self->scenario.blackout));
  pel_tracks_get (self->tracks, features, points_in_world_m);
  features->time_ns = tick_time_ns (&self->frames, frame);
}
