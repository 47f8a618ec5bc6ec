#include "devices/simulator/simulator.h"

#include "devices/simulator/aids.h"
#include "devices/simulator/draws.h"
#include "devices/simulator/motion.h"
#include "devices/simulator/path.h"
#include "devices/simulator/render.h"
#include "devices/simulator/sketch.h"
#include "devices/simulator/tracks.h"

#include <glib/gi18n-lib.h>

/* The order at equal stamps. An estimator that has the IMU sample then has all the rest. */
static const PelSampleKind kinds[] = { PEL_SAMPLE_MOUNTING, PEL_SAMPLE_MAGNETOMETER,
                                       PEL_SAMPLE_POSE,     PEL_SAMPLE_GPS,
                                       PEL_SAMPLE_IMU,      PEL_SAMPLE_IMAGE };

/* Evenly spaced stamps from zero. */
typedef struct {
  double rate_hz;
  int64_t first, count, next; /* those before `first` are not sent */
} Ticks;

typedef struct {
  PelSource source;
  PelScenario scenario;
  PelPath path; /* through the hall, where `motion` is NULL */
  PelMotion *motion;
  PelWorld *world;
  Ticks ticks[PEL_SAMPLE_KIND_COUNT];
  Ticks *imu, *frames;
  PelImu *biases; /* one for each IMU tick */
  PelImu scale_errors;
  PelImagePool *pool;
  PelRenderer *renderer; /* made on first use, like the next two */
  PelSketcher *sketcher;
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

static PelRandom
random_for (const Simulator *self, PelStream stream, int64_t index)
{
  return pel_random_for (self->scenario.seed, stream, index);
}

static PelTrueState
state_at (const Simulator *self, double time_s)
{
  return self->motion != NULL ? pel_motion_at (self->motion, time_s)
                              : pel_path_at (&self->path, time_s);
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
  PelRandom random = random_for (self, PEL_STREAM_BIAS, 0);
  PelImu bias = add_noise ((PelImu){ 0 }, &random, scenario->gyro_bias_sigma_radps,
                           scenario->accel_bias_sigma_mps2);
  self->biases = g_new (PelImu, self->imu->count);
  for (int64_t i = 0; i < self->imu->count; i++) {
    self->biases[i] = bias;
    bias = add_noise (bias, &random, noise->gyro_walk_radps2_rthz * root_step,
                      noise->accel_walk_mps3_rthz * root_step);
  }
}

static Vec3
distort (Vec3 truth, Vec3 scale_error, Vec3 bias)
{
  const Mat3 scale = mat3_diagonal (1 + scale_error.x, 1 + scale_error.y, 1 + scale_error.z);
  return vec3_add (mat3_apply (scale, truth), bias);
}

static PelImu
measure_imu (const Simulator *self, int64_t index)
{
  const PelImuNoise *noise = &self->scenario.calibration.imu_noise;
  const PelTrueState state =
      pel_simulator_true_state (&self->source, tick_time_ns (self->imu, index));
  const PelImu biased = {
    distort (state.imu.gyro_radps, self->scale_errors.gyro_radps, state.bias.gyro_radps),
    distort (state.imu.accel_mps2, self->scale_errors.accel_mps2, state.bias.accel_mps2),
  };
  const double root_rate = sqrt (self->imu->rate_hz);
  PelRandom random = random_for (self, PEL_STREAM_IMU, index);
  return add_noise (biased, &random, noise->gyro_radps_rthz * root_rate,
                    noise->accel_mps2_rthz * root_rate);
}

static bool
tick_is_in (const Ticks *ticks, int64_t index, PelSpan span)
{
  return pel_span_contains (span, (double) index / ticks->rate_hz);
}

/* T_world_from_cam. T_body_from_cam may be NULL. */
static PelPose
camera_pose (const Simulator *self, int64_t frame, PelPose *T_body_from_cam)
{
  const PelScenario *scenario = &self->scenario;
  const double time_s = pel_seconds (tick_time_ns (self->frames, frame))
                        + scenario->calibration.time_offset_s + scenario->hidden_time_offset_s;
  const PelPose T_world_from_body = state_at (self, time_s).T_world_from_body;
  const PelPose mounting = pel_gimbal_mounting (scenario, T_world_from_body, time_s);
  if (T_body_from_cam != NULL)
    *T_body_from_cam = mounting;
  return pel_pose_mul (T_world_from_body, mounting);
}

static PelImage *
draw_image (Simulator *self, int64_t frame)
{
  const PelScenario *scenario = &self->scenario;
  const PelCamera *camera = &scenario->calibration.camera;
  if (scenario->features_only)
    return scenario->ideal_features
               ? pel_image_pool_take (self->pool, camera->width_px, camera->height_px)
               : NULL;
  if (tick_is_in (self->frames, frame, scenario->blackout))
    return pel_image_new (camera->width_px, camera->height_px);
  const PelPose T_world_from_cam = camera_pose (self, frame, NULL);
  const PelRandom random = random_for (self, PEL_STREAM_IMAGE, frame);
  if (self->world != NULL) {
    if (self->sketcher == NULL)
      self->sketcher = pel_sketcher_new (camera, self->world, scenario->image_noise);
    return pel_sketcher_draw (self->sketcher, T_world_from_cam, random, self->pool);
  }
  if (self->renderer == NULL)
    self->renderer = pel_renderer_new (camera, scenario->image_noise);
  const double time_s = pel_seconds (tick_time_ns (self->frames, frame));
  const double wander = 0.7 * sin (0.9 * time_s) + 0.3 * sin (3.7 * time_s);
  PelImage *image = pel_image_pool_take (self->pool, camera->width_px, camera->height_px);
  pel_renderer_draw (self->renderer, T_world_from_cam, 1 + scenario->exposure_swing * wander,
                     random, image);
  return image;
}

static void
measure (Simulator *self, int64_t index, PelSample *sample)
{
  if (sample->kind == PEL_SAMPLE_IMU) {
    sample->imu = measure_imu (self, index);
  } else if (sample->kind == PEL_SAMPLE_MOUNTING) {
    camera_pose (self, index, &sample->T_body_from_cam);
  } else if (sample->kind != PEL_SAMPLE_IMAGE) {
    const PelTrueState state = state_at (self, pel_seconds (sample->time_ns));
    pel_aid_measure (&self->scenario, state.T_world_from_body, index, sample);
  } else {
    PelImage *image = sample->image = draw_image (self, index);
    if (self->scenario.ideal_features) {
      image->features = g_new (PelFeatures, 1);
      pel_simulator_features (&self->source, sample->time_ns, image->features, NULL);
    }
  }
}

static PelRead
simulator_read (PelSource *source, PelSample *sample, GCancellable *cancellable, GError **error)
{
  Simulator *self = (Simulator *) source;
  if (g_cancellable_set_error_if_cancelled (cancellable, error))
    return PEL_READ_FAILED;
  while (self->imu->next < self->imu->count
         && tick_is_in (self->imu, self->imu->next, self->scenario.imu_gap))
    self->imu->next++;
  PelSample next = { .time_ns = INT64_MAX };
  for (size_t i = 0; i < G_N_ELEMENTS (kinds); i++) {
    const Ticks *ticks = &self->ticks[kinds[i]];
    if (ticks->next < ticks->count && tick_time_ns (ticks, ticks->next) < next.time_ns)
      next = (PelSample){ .kind = kinds[i], .time_ns = tick_time_ns (ticks, ticks->next) };
  }
  if (next.time_ns == INT64_MAX)
    return PEL_READ_END;
  measure (self, self->ticks[next.kind].next++, &next);
  *sample = next;
  return PEL_READ_SAMPLE;
}

static bool
simulator_seek (PelSource *source, int64_t time_ns, GError **error)
{
  Simulator *self = (Simulator *) source;
  for (Ticks *ticks = self->ticks; ticks < self->ticks + PEL_SAMPLE_KIND_COUNT; ticks++)
    ticks->next = MAX (tick_from (ticks, time_ns), ticks->first);
  return true;
}

static void
simulator_finalize (PelSource *source)
{
  Simulator *self = (Simulator *) source;
  g_free (self->biases);
  pel_image_pool_free (self->pool);
  g_clear_pointer (&self->renderer, pel_renderer_free);
  g_clear_pointer (&self->sketcher, pel_sketcher_free);
  g_clear_pointer (&self->tracks, pel_tracks_free);
  g_clear_pointer (&self->motion, pel_motion_free);
  g_clear_pointer (&self->world, pel_world_free);
}

static const PelSourceClass simulator_class = {
  .read = simulator_read,
  .seek = simulator_seek,
  .finalize = simulator_finalize,
};

static PelSourceInfo
describe (const Simulator *self)
{
  const PelScenario *scenario = &self->scenario;
  PelSourceInfo info = {
    .name = g_strdup (_ ("Simulation")),
    .format = g_strdup (_ ("Simulator")),
    .has_calibration = true,
    .calibration = scenario->calibration,
    .end_ns = MAX (tick_time_ns (self->imu, self->imu->count - 1),
                   tick_time_ns (self->frames, self->frames->count - 1)),
    .frame_count = self->frames->count,
    .truth = pel_truth_new (),
    .width_px = scenario->calibration.camera.width_px,
    .height_px = scenario->calibration.camera.height_px,
  };
  for (PelSampleKind kind = 0; kind < PEL_SAMPLE_KIND_COUNT; kind++)
    if (self->ticks[kind].first < self->ticks[kind].count)
      info.inputs |= PEL_INPUT (kind);
  for (int64_t i = 0; i < self->imu->count; i++) {
    const int64_t time_ns = tick_time_ns (self->imu, i);
    pel_truth_append (info.truth, time_ns,
                      state_at (self, pel_seconds (time_ns)).T_world_from_body);
    info.imu_count += !scenario->hides_imu && !tick_is_in (self->imu, i, scenario->imu_gap);
  }
  return info;
}

static Ticks
aid_ticks (const PelAid *aid, double duration_s)
{
  Ticks ticks = { aid->rate_hz, .count = (int64_t) ceil (duration_s * aid->rate_hz) };
  ticks.first = tick_from (&ticks, pel_nanoseconds (aid->span.start_s));
  ticks.count = tick_from (&ticks, pel_nanoseconds (aid->span.start_s + aid->span.duration_s));
  return ticks;
}

static void
set_ticks (Simulator *self)
{
  const PelScenario *scenario = &self->scenario;
  const double duration_s = scenario->duration_s;
  self->imu = &self->ticks[PEL_SAMPLE_IMU];
  self->frames = &self->ticks[PEL_SAMPLE_IMAGE];
  /* The IMU has a tick at the very end too, so that it spans every frame. */
  self->imu->rate_hz = scenario->imu_rate_hz;
  self->imu->count = llround (duration_s * scenario->imu_rate_hz) + 1;
  self->imu->first = scenario->hides_imu ? self->imu->count : 0;
  self->frames->rate_hz = scenario->frame_rate_hz;
  self->frames->count = MAX (llround (duration_s * scenario->frame_rate_hz), 1);
  if (scenario->gimbal.is_fitted)
    self->ticks[PEL_SAMPLE_MOUNTING] = *self->frames;
  self->ticks[PEL_SAMPLE_MAGNETOMETER] = aid_ticks (&scenario->magnetometer, duration_s);
  self->ticks[PEL_SAMPLE_POSE] = aid_ticks (&scenario->pose, duration_s);
  self->ticks[PEL_SAMPLE_GPS] = aid_ticks (&scenario->gps, duration_s);
  simulator_seek (&self->source, 0, NULL);
}

PelSource *
pel_simulator_open_in (const PelScenario *scenario, PelMotion *motion, PelWorld *world)
{
  g_assert (scenario->duration_s > 0 && scenario->frame_rate_hz > 0 && scenario->imu_rate_hz > 0);
  Simulator *self = g_new0 (Simulator, 1);
  self->scenario = *scenario;
  self->motion = motion;
  self->world = world;
  PelRandom random = random_for (self, PEL_STREAM_PATH, 0);
  self->path = pel_path_make (scenario, &random);
  random = random_for (self, PEL_STREAM_SCALE, 0);
  self->scale_errors =
      add_noise ((PelImu){ 0 }, &random, scenario->gyro_scale_sigma, scenario->accel_scale_sigma);
  self->pool = pel_image_pool_new ();
  set_ticks (self);
  walk_biases (self);
  self->source = (PelSource){ .class = &simulator_class, .info = describe (self) };
  return &self->source;
}

PelSource *
pel_simulator_open (const PelScenario *scenario)
{
  return pel_simulator_open_in (scenario, NULL, NULL);
}

static const Simulator *
simulator_of (const PelSource *source)
{
  g_assert (source->class == &simulator_class);
  return (const Simulator *) source;
}

const PelScenario *
pel_simulator_scenario (const PelSource *source)
{
  return &simulator_of (source)->scenario;
}

const PelWorld *
pel_simulator_world (const PelSource *source)
{
  return simulator_of (source)->world;
}

bool
pel_simulator_track_point (const PelSource *source, uint32_t id, Vec3 *point_m)
{
  const PelTracks *tracks = simulator_of (source)->tracks;
  return tracks != NULL && pel_tracks_point (tracks, id, point_m);
}

PelTrueState
pel_simulator_true_state (const PelSource *source, int64_t time_ns)
{
  const Simulator *self = simulator_of (source);
  PelTrueState state = state_at (self, pel_seconds (time_ns));
  const int64_t tick = tick_from (self->imu, time_ns);
  state.bias = self->biases[MIN (tick, self->imu->count - 1)];
  return state;
}

void
pel_simulator_features (PelSource *source, int64_t time_ns, PelFeatures *features,
                        Vec3 *points_in_world_m)
{
  g_assert (source->class == &simulator_class);
  Simulator *self = (Simulator *) source;
  const int64_t frame = tick_from (self->frames, time_ns);
  if (self->tracks == NULL || self->tracked_frames > frame + 1) {
    g_clear_pointer (&self->tracks, pel_tracks_free);
    self->tracks =
        pel_tracks_new (&self->scenario, self->world, random_for (self, PEL_STREAM_FEATURES, 0));
    self->tracked_frames = 0;
  }
  for (; self->tracked_frames <= frame; self->tracked_frames++)
    pel_tracks_step (self->tracks, camera_pose (self, self->tracked_frames, NULL),
                     tick_is_in (self->frames, self->tracked_frames, self->scenario.blackout));
  pel_tracks_get (self->tracks, features, points_in_world_m);
  features->time_ns = tick_time_ns (self->frames, frame);
}
