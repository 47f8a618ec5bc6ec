#include "estimator/vision/front-end.h"

#include "estimator/vision/blobs.h"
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
  PelBlobs blobs;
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
setting (const PelFrontEnd *front_end, PelParamId id)
{
  return pel_settings_get (&front_end->settings, id);
}

PelFrontEnd *
pel_front_end_new (const PelSettings *settings)
{
  PelFrontEnd *front_end = g_new0 (PelFrontEnd, 1);
  front_end->leniency = 1;
  front_end->finder = pel_corner_finder_new ();
  pel_front_end_configure (front_end, settings);
  return front_end;
}

void
pel_front_end_free (PelFrontEnd *front_end)
{
  for (int i = 0; i < front_end->anchor_count; i++)
    g_aligned_free (front_end->tracks[i].anchor);
  pel_corner_finder_free (front_end->finder);
  pel_pyramid_clear (&front_end->previous);
  pel_pyramid_clear (&front_end->current);
  g_free (front_end);
}

static int
wanted_count (const PelFrontEnd *front_end)
{
  return (int) CLAMP (setting (front_end, PEL_PARAM_MAX_CORNERS), 0, PEL_MAX_FEATURES);
}

void
pel_front_end_configure (PelFrontEnd *front_end, const PelSettings *settings)
{
  front_end->settings = *settings;
  front_end->settings.calibration.T_body_from_cam = pel_settings_mounting (settings);
  while (front_end->anchor_count < wanted_count (front_end))
    front_end->tracks[front_end->anchor_count++].anchor =
        g_aligned_alloc0 (1, sizeof (PelAnchor), _Alignof(PelAnchor));
}

void
pel_front_end_add_imu (PelFrontEnd *front_end, int64_t time_ns, const PelImu *imu)
{
  pel_gyro_log_add (&front_end->gyro, time_ns,
                    pel_imu_correct (&front_end->settings, *imu).gyro_radps);
}

/* Returns false, and a nominal camera, unless the calibration describes this image. */
static bool
choose_camera (const PelFrontEnd *front_end, const PelImage *image, PelCamera *camera)
{
  *camera = front_end->settings.calibration.camera;
  if (camera->fx_px > 0 && camera->fy_px > 0 && camera->width_px == image->width_px
      && camera->height_px == image->height_px)
    return true;
  *camera =
      pel_camera_from_fov (image->width_px, image->height_px, NOMINAL_FOV_RAD, NOMINAL_FOV_RAD);
  camera->fx_px = camera->fy_px = fmax (camera->fx_px, camera->fy_px);
  return false;
}

static bool
measure_rotation (const PelFrontEnd *front_end, int64_t time_ns, Mat3 *R_current_from_previous)
{
  const PelCalibration *calibration = &front_end->settings.calibration;
  const int64_t offset_ns = pel_nanoseconds (calibration->time_offset_s);
  Mat3 R_body;
  if (setting (front_end, PEL_PARAM_GYRO_PREDICTION) == 0
      || !(mat3_determinant (calibration->T_body_from_cam.R) > 0.5)
      || !pel_gyro_log_rotation (&front_end->gyro, front_end->features.time_ns + offset_ns,
                                 time_ns + offset_ns, &R_body))
    return false;
  *R_current_from_previous =
      mat3_sandwich (mat3_transpose (calibration->T_body_from_cam.R), mat3_transpose (R_body));
  return true;
}

static bool
attempt (PelFrontEnd *front_end, int index, PelGuess guess)
{
  Track *track = &front_end->tracks[index];
  PelAnchor *anchor = track->anchor;
  guess =
      pel_track_coarsely (&front_end->previous, &front_end->current, anchor->warp.centre_px, guess);
  if (vec2_distance (guess.position_px, track->tried_px) < SAME_START_PX)
    return false;
  track->tried_px = guess.position_px;
  Mat2 deformation;
  if (!pel_anchor_track (anchor, &front_end->previous, &front_end->current, guess, &deformation))
    return false;
  pel_predictor_observe (&front_end->predictor, &front_end->motions[index], anchor->warp.centre_px,
                         deformation);
  return true;
}

/* Each track is sought where its own past puts it, and failing that where its neighbours went. */
static void
follow_tracks (PelFrontEnd *front_end)
{
  const PelPredictor *predictor = &front_end->predictor;
  const PelTrackMotion *motions = front_end->motions;
  int found = 0;
  for (int i = 0; i < front_end->count; i++) {
    front_end->tracks[i].tried_px = (Vec2){ INFINITY, INFINITY };
    found += attempt (front_end, i, pel_predictor_guess (predictor, &motions[i]));
  }
  if (found < front_end->count / 2)
    for (int i = 0; i < front_end->count; i++)
      if (!motions[i].found)
        attempt (front_end, i, pel_predictor_guess_afresh (predictor, &motions[i]));
  for (int i = 0; i < front_end->count; i++) {
    PelGuess guess;
    if (!motions[i].found
        && pel_predictor_guess_from_neighbours (predictor, motions, front_end->count, i, &guess))
      attempt (front_end, i, guess);
  }
}

/* Tests the tracks against the image before, or against the checkpoint. */
static void
mark_outliers (PelFrontEnd *front_end, bool since_checkpoint)
{
  Track *tested[PEL_MAX_FEATURES];
  int count = 0;
  for (int i = 0; i < front_end->count; i++) {
    Track *track = &front_end->tracks[i];
    const PelTrackMotion *motion = &front_end->motions[i];
    if (!motion->found || !motion->has_rays || (since_checkpoint && !track->has_checkpoint))
      continue;
    front_end->pairs[count] =
        (PelRayPair){ since_checkpoint ? track->checkpoint_ray : motion->rays.before,
                      motion->rays.after };
    tested[count++] = track;
  }
  const PelCamera *camera = &front_end->predictor.camera;
  const double threshold_px =
      front_end->leniency * setting (front_end, PEL_PARAM_OUTLIER_THRESHOLD);
  bool is_outlier[PEL_MAX_FEATURES];
  pel_two_view_find_outliers (front_end->pairs, count,
                              threshold_px / sqrt (camera->fx_px * camera->fy_px),
                              &front_end->random, is_outlier);
  int outliers = 0;
  for (int i = 0; i < count; i++)
    outliers += is_outlier[i];
  if (!since_checkpoint) {
    const double step = outliers > USUAL_OUTLIER_SHARE * count ? LENIENCY_STEP : 1 / LENIENCY_STEP;
    front_end->leniency = CLAMP (front_end->leniency * step, 1, MAX_LENIENCY);
  } else if (outliers > MAX_SLIDING_SHARE * count) {
    return;
  }
  for (int i = 0; i < count; i++)
    tested[i]->feature.rejected |= is_outlier[i];
}

static void
check_geometry (PelFrontEnd *front_end)
{
  mark_outliers (front_end, false);
  if (!front_end->predictor.camera_changed) {
    if (++front_end->images_since_checkpoint < CHECKPOINT_IMAGES)
      return;
    mark_outliers (front_end, true);
  }
  front_end->images_since_checkpoint = 0;
  for (int i = 0; i < front_end->count; i++) {
    front_end->tracks[i].has_checkpoint = front_end->motions[i].has_rays;
    front_end->tracks[i].checkpoint_ray = front_end->motions[i].rays.after;
  }
}

static void
publish (PelFrontEnd *front_end, Track *track)
{
  track->feature.u_px = track->anchor->warp.centre_px.x;
  track->feature.v_px = track->anchor->warp.centre_px.y;
  front_end->features.items[front_end->features.count++] = track->feature;
}

/* Publishes the tracks that were found, and keeps those that go on, with their positions. */
static void
retire_tracks (PelFrontEnd *front_end, Vec2 *points_px)
{
  const float merge_px = MERGE_SPACING * (float) setting (front_end, PEL_PARAM_CORNER_SPACING);
  const int wanted = wanted_count (front_end);
  int kept = 0;
  for (int i = 0; i < front_end->count && kept < wanted; i++) {
    Track track = front_end->tracks[i];
    const Vec2 position_px = track.anchor->warp.centre_px;
    if (!front_end->motions[i].found || pel_is_crowded (points_px, kept, position_px, merge_px))
      continue;
    track.feature.age += track.feature.age < UINT16_MAX;
    publish (front_end, &track);
    if (track.feature.rejected)
      continue;
    front_end->tracks[i] = front_end->tracks[kept];
    front_end->tracks[kept] = track;
    front_end->motions[kept] = front_end->motions[i];
    points_px[kept++] = position_px;
  }
  front_end->count = kept;
}

static bool
start_track (Vec2 position_px, void *data)
{
  PelFrontEnd *front_end = data;
  Track *track = &front_end->tracks[front_end->count];
  if (!pel_anchor_init (track->anchor, &front_end->current, position_px)
      || track->anchor->template.texture < MIN_TEXTURE)
    return false;
  *track = (Track){ .feature.id = ++front_end->last_id, .anchor = track->anchor };
  pel_predictor_start_track (&front_end->predictor, front_end->motions, front_end->count++,
                             position_px);
  publish (front_end, track);
  return true;
}

static void
refill (PelFrontEnd *front_end, Vec2 *points_px)
{
  const int rejected = front_end->features.count - front_end->count;
  const PelCornerOptions options = {
    .detector = (PelDetector) setting (front_end, PEL_PARAM_DETECTOR),
    .harris_kappa = (float) setting (front_end, PEL_PARAM_HARRIS_KAPPA),
    .quality = (float) setting (front_end, PEL_PARAM_CORNER_QUALITY),
    .spacing_px = (float) setting (front_end, PEL_PARAM_CORNER_SPACING),
    .margin_px = PEL_TRACK_MARGIN_PX + 2,
    .count = MIN (wanted_count (front_end), PEL_MAX_FEATURES - rejected),
    .accept = start_track,
    .accept_data = front_end,
  };
  if (options.count - front_end->count > REFILL_SHARE * options.count)
    pel_corner_finder_fill (front_end->finder, &front_end->current, &options, points_px,
                            front_end->count);
}

const PelFeatures *
pel_front_end_process (PelFrontEnd *front_end, int64_t time_ns, const PelImage *image)
{
  if (setting (front_end, PEL_PARAM_DETECTOR) == PEL_DETECTOR_BLOBS) {
    if (front_end->count > 0) /* corners do not live on as blobs */
      front_end->count = front_end->features.count = 0;
    front_end->features.time_ns = time_ns;
    pel_blobs_configure (&front_end->blobs, &front_end->settings);
    pel_blobs_find (&front_end->blobs, image, &front_end->last_id, &front_end->features);
    return &front_end->features;
  }
  const PelPyramid spare = front_end->previous;
  front_end->previous = front_end->current;
  front_end->current = spare;
  pel_pyramid_build (&front_end->current, image);
  if (image->width_px != front_end->previous.levels[0].width_px
      || image->height_px != front_end->previous.levels[0].height_px)
    front_end->count = 0;

  PelCamera camera;
  Mat3 R_current_from_previous;
  const bool has_rotation = choose_camera (front_end, image, &camera) && front_end->count > 0
                            && measure_rotation (front_end, time_ns, &R_current_from_previous);
  pel_predictor_begin (
      &front_end->predictor, &camera, pel_seconds (time_ns - front_end->features.time_ns),
      has_rotation ? &R_current_from_previous : NULL, front_end->motions, front_end->count);
  follow_tracks (front_end);
  check_geometry (front_end);
  pel_predictor_end (&front_end->predictor, front_end->motions, front_end->count);

  Vec2 points_px[PEL_MAX_FEATURES];
  front_end->features.time_ns = time_ns;
  front_end->features.count = 0;
  retire_tracks (front_end, points_px);
  refill (front_end, points_px);
  return &front_end->features;
}
