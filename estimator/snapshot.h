/* Everything that the views draw for one frame. Immutable once published; reference-counted. */
#pragma once

#include "estimator/estimate.h"
#include "estimator/image.h"
#include "estimator/series.h"

#define PEL_TAIL_LENGTH 8

/* One frame of the history. */
typedef struct {
  PelState state;
  /* Truth at that time, moved into this segment's world frame by the yaw and shift that make the
   * segment's first pose agree: the error that the filter's covariance describes. */
  bool has_truth;
  PelPose T_world_from_true_body;
} PelHistoryPoint;

typedef struct {
  PelFeature feature;
  PelObservation observation;
  int tail_count;
  float tail_px[PEL_TAIL_LENGTH][2]; /* earlier positions, newest first */
} PelSnapshotCorner;

typedef struct {
  PelImage *image;
  int64_t start_ns; /* time zero of the source, for display */
  PelHistoryPoint now;
  PelCalibration calibration; /* see PelEstimate */
  double gate_chi2;
  PelGeoreference place;
  int corner_count;
  PelSnapshotCorner *corners;
  PelLandmark *landmarks; /* now.state.landmark_count of them */
  PelSeries *history;     /* PelHistoryPoint, in time order, ending with `now` */
  PelSeries *retired;     /* PelLandmark */
} PelSnapshot;

/* Zeroed, with room for the arrays. It releases `image` and the series when its last reference
 * goes. */
PelSnapshot *pel_snapshot_new (int corner_count, int landmark_count);
PelSnapshot *pel_snapshot_ref (PelSnapshot *snapshot);
void pel_snapshot_unref (PelSnapshot *snapshot);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelSnapshot, pel_snapshot_unref)
