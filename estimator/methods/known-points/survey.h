/* The mapping EKF: fixed points, seen from known poses.
 *
 * Given the focal lengths, the points are independent. So each keeps a 3×3 covariance for known
 * focal lengths, and how its mean moves with them. That is the whole joint covariance, at a cost
 * that grows only in proportion to the number of points. */
#pragma once

#include "estimator/filter/anchored-point.h"
#include "estimator/filter/association.h"
#include "estimator/methods/known-points/tuning.h"

/* Room for a full map, and for the candidates beside it. */
#define SURVEY_CAPACITY (PEL_MAX_KNOWN_POINTS + PEL_MAX_FEATURES)

typedef struct {
  uint32_t id;
  bool is_given;  /* it came from a guess, and stays */
  bool is_mapped; /* it is part of the map; else a candidate */
  /* While its range is vague it is a ray and an inverse depth, in which the filter is nearly
   * linear. */
  bool is_anchored;
  Vec3 position_world_m;
  PelAnchoredPoint anchored;
  PelPose T_world_from_anchor;
  Mat3 covariance, d_focal; /* of whichever form it has */
  Vec3 facing_world;
  /* The variance of its last sighting across the ray. An error of the external pose, or a corner
   * that is not quite a point, lasts for many frames; so the point is never said to be known
   * better. */
  double floor_m2;
  int hits, misses, misses_in_a_row;
  int64_t seen_ns;
} SurveyPoint;

/* A pose that is taken as known, with the doubt that widens the gates. */
typedef struct {
  int64_t time_ns;
  PelPose T_world_from_body;
  Mat3 attitude_covariance_rad2, position_covariance_m2;
} SurveyPose;

/* A zeroed block is ready for survey_configure. */
typedef struct {
  KnownTuning tuning;
  bool adds_points;
  int max_points;
  double walk_m_rts, nearest_m, guess_sigma_m;

  PelCalibration calibration; /* as refined; the owner keeps its mounting up to date */
  Mat3 focal_covariance_px2;  /* fx, fy, and a zero row */
  bool has_time;
  int64_t time_ns;
  uint32_t last_id, guess_hash;
  int count;
  SurveyPoint points[SURVEY_CAPACITY];

  /* Work space, parallel to the points. */
  PelExpected expected[SURVEY_CAPACITY];
  PelMatch matches[SURVEY_CAPACITY];
} Survey;

/* survey.c */

/* Other guesses than before begin a new map. */
void survey_configure (Survey *survey, const PelSettings *settings);
/* Fills in the estimate's observations, retired landmarks, counts and NIS. Returns how many points
 * of the map should have been seen. */
int survey_add_frame (Survey *survey, const SurveyPose *pose, const PelFeatures *features,
                      PelEstimate *estimate);
/* Writes the map, at most PEL_MAX_KNOWN_POINTS, and returns its size. `known` is parallel. */
int survey_list (const Survey *survey, PelLandmark *landmarks, PelKnownPoint *known);

/* survey-point.c */

/* What one frame's sightings tell of the focal lengths. */
typedef struct {
  Mat3 information;
  Vec3 gradient;
} SurveyFocalSums;

bool survey_point_expect (const Survey *survey, const SurveyPoint *point, const SurveyPose *pose,
                          PelExpected *expected);
/* The update for the present focal lengths; what it tells of those is added to `sums`. */
void survey_point_update (const Survey *survey, SurveyPoint *point, const SurveyPose *pose,
                          const PelFeature *feature, SurveyFocalSums *sums);
void survey_point_move (SurveyPoint *point, Vec3 correction);
/* A candidate on the detection's ray. Returns false if the lens has none. */
bool survey_point_from_detection (const Survey *survey, const SurveyPose *pose,
                                  const PelFeature *feature, SurveyPoint *point);
/* Changes to the anchored form if the range from this camera is vague. */
void survey_point_anchor_if_vague (SurveyPoint *point, const PelPose *T_world_from_cam);
/* Changes back if the range has become sharp. Returns its standard deviation as a share of it, or
 * zero in that form. */
double survey_point_settle (SurveyPoint *point);
/* Returns false for an anchored point at or beyond infinity. */
bool survey_point_describe (const Survey *survey, const SurveyPoint *point, PelLandmark *landmark);
