#include "estimator/vision/front-end.h"

#include "estimator/vision/detector.h"
#include "estimator/vision/gyro-log.h"
#include "estimator/vision/prediction.h"
#include "estimator/vision/two-view.h"

/* Assumed across the longer side of an uncalibrated camera, for the outlier test alone. */
#define NOMINAL_FOV_RAD (70 * PEL_RAD_PER_DEG)
/* The least PelTemplate.texture of a new track. */
#define MIN_TEXTURE 1.0F
/* Of two tracks that come within this share of the spacing, the younger ends. */
#define MERGE_SPACING 0.4F
/* Detection waits until this share of the tracks is missing, so that its cost is shared. */
#define REFILL_SHARE 0.03
/* A search that starts this near to a failed one would fail too. */
#define SAME_START_PX 0.7F
/* Slow sliding shows only over several images, so tracks are also compared with a checkpoint. */
#define CHECKPOINT_IMAGES 5
/* If more seem to slide, it is the fit over the longer baseline that failed. */
#define MAX_SLIDING_SHARE 0.08
/* When more than this share of tracks is rejected image after image, the lens model is at fault
 * rather than the tracks, and the outlier distance slowly grows, up to the limit. */
#define USUAL_OUTLIER_SHARE 0.025
#define LENIENCY_STEP 1.05
#define MAX_LENIENCY 6

typedef struct {
  PelFeature feature;
  PelAnchor *anchor;
  Vec2 tried_px; /* where the finest search last started */
  bool has_checkpoint;
  Vec3 checkpoint_ray;
} Track;

struct PelFrontEnd {
  PelSettings settings;
  PelGyroLog gyro;
  PelRandom random;
  PelCornerFinder *finder;
  PelPredictor predictor;
  PelPyramid previous, current;
  uint32_t last_id;
  int images_since_checkpoint;
  double leniency;

  /* Live tracks, by rising id. Entries past `count` keep their anchors for reuse. */
  int count, anchor_count;
  Track tracks[PEL_MAX_FEATURES];
  PelTrackMotion motions[PEL_MAX_FEATURES];

  PelRayPair pairs[PEL_MAX_FEATURES];
  PelFeatures features;
};

static double
setting (const PelFrontEnd *self, PelParamId id)
{
  return pel_settings_get (&self->settings, id);
}

PelFrontEnd *
pel_front_end_new (const PelSettings *settings)
{
  PelFrontEnd *self = g_new0 (PelFrontEnd, 1);
  self->leniency = 1;
  self->finder = pel_corner_finder_new ();
  pel_front_end_configure (self, settings);
  return self;
}

void
pel_front_end_free (PelFrontEnd *self)
{
  for (int i = 0; i < self->anchor_count; i++)
    g_aligned_free (self->tracks[i].anchor);
  pel_corner_finder_free (self->finder);
  pel_pyramid_clear (&self->previous);
  pel_pyramid_clear (&self->current);
  g_free (self);
}

static int
wanted_count (const PelFrontEnd *self)
{
  return (int) CLAMP (setting (self, PEL_PARAM_MAX_CORNERS), 0, PEL_MAX_FEATURES);
}

void
pel_front_end_configure (PelFrontEnd *self, const PelSettings *settings)
{
  self->settings = *settings;
  while (self->anchor_count < wanted_count (self))
    self->tracks[self->anchor_count++].anchor =
        g_aligned_alloc0 (1, sizeof (PelAnchor), _Alignof(PelAnchor));
}

void
pel_front_end_add_imu (PelFrontEnd *self, int64_t time_ns, const PelImu *imu)
{
  pel_gyro_log_add (&self->gyro, time_ns, imu->gyro_radps);
}

/* Returns false, and a nominal camera, unless the calibration describes this image. */
static bool
choose_camera (const PelFrontEnd *self, const PelImage *image, PelCamera *camera)
{
  *camera = self->settings.calibration.camera;
  if (camera->fx_px > 0 && camera->fy_px > 0 && camera->width_px == image->width_px
      && camera->height_px == image->height_px)
    return true;
  *camera =
      pel_camera_from_fov (image->width_px, image->height_px, NOMINAL_FOV_RAD, NOMINAL_FOV_RAD);
  camera->fx_px = camera->fy_px = fmax (camera->fx_px, camera->fy_px);
  return false;
}

static bool
measure_rotation (const PelFrontEnd *self, int64_t time_ns, Mat3 *R_current_from_previous)
{
  const PelCalibration *calibration = &self->settings.calibration;
  const int64_t offset_ns = pel_nanoseconds (calibration->time_offset_s);
  Mat3 R_body;
  if (setting (self, PEL_PARAM_GYRO_PREDICTION) == 0
      || !(mat3_determinant (calibration->T_body_from_cam.R) > 0.5)
      || !pel_gyro_log_rotation (&self->gyro, self->features.time_ns + offset_ns,
                                 time_ns + offset_ns, &R_body))
    return false;
  *R_current_from_previous =
      mat3_sandwich (mat3_transpose (calibration->T_body_from_cam.R), mat3_transpose (R_body));
  return true;
}

static bool
attempt (PelFrontEnd *self, int index, PelGuess guess)
{
  Track *track = &self->tracks[index];
  PelAnchor *anchor = track->anchor;
  guess = pel_track_coarsely (&self->previous, &self->current, anchor->warp.centre_px, guess);
  if (vec2_distance (guess.position_px, track->tried_px) < SAME_START_PX)
    return false;
  track->tried_px = guess.position_px;
  Mat2 deformation;
  if (!pel_anchor_track (anchor, &self->previous, &self->current, guess, &deformation))
    return false;
  pel_predictor_observe (&self->predictor, &self->motions[index], anchor->warp.centre_px,
                         deformation);
  return true;
}

/* Each track is sought where its own past puts it, and failing that where its neighbours went. */
static void
follow_tracks (PelFrontEnd *self)
{
  const PelPredictor *predictor = &self->predictor;
  const PelTrackMotion *motions = self->motions;
  int found = 0;
  for (int i = 0; i < self->count; i++) {
    self->tracks[i].tried_px = (Vec2){ INFINITY, INFINITY };
    found += attempt (self, i, pel_predictor_guess (predictor, &motions[i]));
  }
  if (found < self->count / 2)
    for (int i = 0; i < self->count; i++)
      if (!motions[i].found)
        attempt (self, i, pel_predictor_guess_afresh (predictor, &motions[i]));
  for (int i = 0; i < self->count; i++) {
    PelGuess guess;
    if (!motions[i].found
        && pel_predictor_guess_from_neighbours (predictor, motions, self->count, i, &guess))
      attempt (self, i, guess);
  }
}

/* Tests the tracks against the image before, or against the checkpoint. */
static void
mark_outliers (PelFrontEnd *self, bool since_checkpoint)
{
  Track *tested[PEL_MAX_FEATURES];
  int count = 0;
  for (int i = 0; i < self->count; i++) {
    Track *track = &self->tracks[i];
    const PelTrackMotion *motion = &self->motions[i];
    if (!motion->found || !motion->has_rays || (since_checkpoint && !track->has_checkpoint))
      continue;
    self->pairs[count] =
        (PelRayPair){ since_checkpoint ? track->checkpoint_ray : motion->rays.before,
                      motion->rays.after };
    tested[count++] = track;
  }
  const PelCamera *camera = &self->predictor.camera;
  const double threshold_px = self->leniency * setting (self, PEL_PARAM_OUTLIER_THRESHOLD);
  bool is_outlier[PEL_MAX_FEATURES];
  pel_two_view_find_outliers (self->pairs, count,
                              threshold_px / sqrt (camera->fx_px * camera->fy_px), &self->random,
                              is_outlier);
  int outliers = 0;
  for (int i = 0; i < count; i++)
    outliers += is_outlier[i];
  if (!since_checkpoint) {
    const double step = outliers > USUAL_OUTLIER_SHARE * count ? LENIENCY_STEP : 1 / LENIENCY_STEP;
    self->leniency = CLAMP (self->leniency * step, 1, MAX_LENIENCY);
  } else if (outliers > MAX_SLIDING_SHARE * count) {
    return;
  }
  for (int i = 0; i < count; i++)
    tested[i]->feature.rejected |= is_outlier[i];
}

static void
check_geometry (PelFrontEnd *self)
{
  mark_outliers (self, false);
  if (!self->predictor.camera_changed) {
    if (++self->images_since_checkpoint < CHECKPOINT_IMAGES)
      return;
    mark_outliers (self, true);
  }
  self->images_since_checkpoint = 0;
  for (int i = 0; i < self->count; i++) {
    self->tracks[i].has_checkpoint = self->motions[i].has_rays;
    self->tracks[i].checkpoint_ray = self->motions[i].rays.after;
  }
}

static void
publish (PelFrontEnd *self, Track *track)
{
  track->feature.u_px = track->anchor->warp.centre_px.x;
  track->feature.v_px = track->anchor->warp.centre_px.y;
  self->features.items[self->features.count++] = track->feature;
}

/* Publishes the tracks that were found, and keeps those that go on, with their positions. */
static void
retire_tracks (PelFrontEnd *self, Vec2 *points_px)
{
  const float merge_px = MERGE_SPACING * (float) setting (self, PEL_PARAM_CORNER_SPACING);
  const int wanted = wanted_count (self);
  int kept = 0;
  for (int i = 0; i < self->count && kept < wanted; i++) {
    Track track = self->tracks[i];
    const Vec2 position_px = track.anchor->warp.centre_px;
    if (!self->motions[i].found || pel_is_crowded (points_px, kept, position_px, merge_px))
      continue;
    track.feature.age += track.feature.age < UINT16_MAX;
    publish (self, &track);
    if (track.feature.rejected)
      continue;
    self->tracks[i] = self->tracks[kept];
    self->tracks[kept] = track;
    self->motions[kept] = self->motions[i];
    points_px[kept++] = position_px;
  }
  self->count = kept;
}

static bool
start_track (Vec2 position_px, void *data)
{
  PelFrontEnd *self = data;
  Track *track = &self->tracks[self->count];
  if (!pel_anchor_init (track->anchor, &self->current, position_px)
      || track->anchor->template.texture < MIN_TEXTURE)
    return false;
  *track = (Track){ .feature.id = ++self->last_id, .anchor = track->anchor };
  pel_predictor_start_track (&self->predictor, self->motions, self->count++, position_px);
  publish (self, track);
  return true;
}

static void
refill (PelFrontEnd *self, Vec2 *points_px)
{
  const int rejected = self->features.count - self->count;
  const PelCornerOptions options = {
    .detector = (PelDetector) setting (self, PEL_PARAM_DETECTOR),
    .harris_kappa = (float) setting (self, PEL_PARAM_HARRIS_KAPPA),
    .quality = (float) setting (self, PEL_PARAM_CORNER_QUALITY),
    .spacing_px = (float) setting (self, PEL_PARAM_CORNER_SPACING),
    .margin_px = PEL_TRACK_MARGIN_PX + 2,
    .count = MIN (wanted_count (self), PEL_MAX_FEATURES - rejected),
    .accept = start_track,
    .accept_data = self,
  };
  if (options.count - self->count > REFILL_SHARE * options.count)
    pel_corner_finder_fill (self->finder, &self->current, &options, points_px, self->count);
}

const PelFeatures *
pel_front_end_process (PelFrontEnd *self, int64_t time_ns, const PelImage *image)
{
  const PelPyramid spare = self->previous;
  self->previous = self->current;
  self->current = spare;
  pel_pyramid_build (&self->current, image);
  if (image->width_px != self->previous.levels[0].width_px
      || image->height_px != self->previous.levels[0].height_px)
    self->count = 0;

  PelCamera camera;
  Mat3 R_current_from_previous;
  const bool has_rotation = choose_camera (self, image, &camera) && self->count > 0
                            && measure_rotation (self, time_ns, &R_current_from_previous);
  pel_predictor_begin (&self->predictor, &camera, pel_seconds (time_ns - self->features.time_ns),
                       has_rotation ? &R_current_from_previous : NULL, self->motions, self->count);
  follow_tracks (self);
  check_geometry (self);
  pel_predictor_end (&self->predictor, self->motions, self->count);

  Vec2 points_px[PEL_MAX_FEATURES];
  self->features.time_ns = time_ns;
  self->features.count = 0;
  retire_tracks (self, points_px);
  refill (self, points_px);
  return &self->features;
}
