/* Predicts where tracks go: the gyro's rotation, plus whatever else each track did last time.
 * That remainder holds parallax, and also absorbs the gyro's bias. */
#pragma once

#include "estimator/camera/camera.h"
#include "estimator/vision/tracker.h"
#include "estimator/vision/two-view.h"

/* A rate of change of position and of shape. */
typedef struct {
  Vec2 velocity_pxps;
  Mat2 strain_per_s;
} PelFlow;

typedef struct {
  Vec2 position_px; /* in the latest image where it was found */
  PelFlow flow, flow_beyond_gyro;
  bool has_history; /* false: the flows are borrowed from neighbours, or zero */

  /* For the current pair of images. */
  bool found, has_rays;
  PelRayPair rays;
  Vec2 previous_px;
  PelWarp turned;                   /* the effect of the rotation alone */
  float miss_px, miss_with_gyro_px; /* of the two predictions */
} PelTrackMotion;

/* Start from a zeroed value. */
typedef struct {
  PelCamera camera;
  bool camera_changed; /* since the last pair, so that rays kept from before are void */
  float interval_s;
  bool has_rotation, had_rotation, uses_gyro;
  float gyro_penalty_px; /* by how much the gyro has lately made predictions worse */
  int level;             /* enough for the recent misses; zero when nothing is known */
} PelPredictor;

/* Starts a pair of images. The rotation is NULL where the gyro cannot tell. */
void pel_predictor_begin (PelPredictor *predictor, const PelCamera *camera, double interval_s,
                          const Mat3 *R_current_from_previous, PelTrackMotion *motions, int count);

/* The best guess. */
PelGuess pel_predictor_guess (const PelPredictor *predictor, const PelTrackMotion *motion);
/* A wide search that trusts neither the gyro nor the past. */
PelGuess pel_predictor_guess_afresh (const PelPredictor *predictor, const PelTrackMotion *motion);
/* From the nearest tracks already found in this image. Returns false if there are none. */
bool pel_predictor_guess_from_neighbours (const PelPredictor *predictor,
                                          const PelTrackMotion *motions, int count, int index,
                                          PelGuess *guess);

/* Records that a track was found. */
void pel_predictor_observe (const PelPredictor *predictor, PelTrackMotion *motion, Vec2 position_px,
                            Mat2 deformation);
/* Learns how far to search, and whether the gyro helps. */
void pel_predictor_end (PelPredictor *predictor, const PelTrackMotion *motions, int count);
/* Fills motions[count] for a new track, which at first moves like its neighbours. */
void pel_predictor_start_track (const PelPredictor *predictor, PelTrackMotion *motions, int count,
                                Vec2 position_px);
