/* The retired landmarks, and the correction of the whole map from GPS. The filter never sees a fix:
 * its path is fitted to them piece by piece, and each landmark moves with the piece from which it
 * was last seen. docs/methods.md has the equations. */
#pragma once

#include "estimator/estimate.h"

/* Beyond these, every second one is dropped. */
#define GPS_MAP_LANDMARKS 8192
#define GPS_MAP_FIXES 1024

typedef struct {
  double time_s;
  Vec3 estimated_m, local_m;
  double horizontal_m2, vertical_m2;
} GpsPair;

/* to = to_m + scale Rz (yaw_rad) (from - from_m) */
typedef struct {
  Vec3 from_m, to_m;
  double scale, yaw_rad;
  Mat3 covariance_m2; /* of to_m */
} GpsFit;

/* A zeroed block is empty. */
typedef struct {
  bool corrects; /* else the fixes only say where the world is */
  double interval_s;

  /* Private. */
  bool has_fix, has_origin, is_corrected;
  PelSample fix; /* waiting for a frame */
  PelGeoreference place;
  int segment; /* plus one */
  int64_t start_ns;
  double fitted_s;
  GpsFit newest; /* from the filter's world to the corrected one */
  int pair_count, count, first_of_segment;
  GpsPair pairs[GPS_MAP_FIXES];
  struct {
    double time_s;
    PelLandmark landmark;
  } retired[GPS_MAP_LANDMARKS];             /* as the filter left them */
  PelLandmark corrected[GPS_MAP_LANDMARKS]; /* as they are reported */
} GpsMap;

void gps_map_add_fix (GpsMap *map, const PelSample *sample);
/* Takes each finished estimate, corrects it, and gives it its georeference and any revised map. */
void gps_map_add_frame (GpsMap *map, PelEstimate *estimate);
