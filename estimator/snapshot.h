/* Everything that the views draw for one frame. Immutable once published; reference-counted. */
#pragma once

#include "estimator/estimate.h"
#include "estimator/evaluation/consistency.h"
#include "estimator/image.h"
#include "estimator/series.h"
#include "estimator/timeline.h"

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
  PelImage *image;  /* NULL where the picture is not kept */
  int64_t start_ns; /* time zero of the source, for display */
  PelHistoryPoint now;
  PelCalibration calibration; /* see PelEstimate */
  double gate_chi2;
  PelGeoreference place;
  PelConsistency consistency; /* of the whole history, or since the settings last changed */
  int corner_count;
  PelSnapshotCorner *corners;
  PelLandmark *landmarks; /* now.state.landmark_count of them */
  PelSeries *history;     /* PelHistoryPoint, in time order; it goes past `now` when looking back */
  PelSeries *retired;     /* PelLandmark */
  PelSeries *incidents;   /* PelIncident, in the order of their ends; may be NULL */
} PelSnapshot;

/* Zeroed, with room for the arrays. It releases `image` and the series when its last reference
 * goes. */
PelSnapshot *pel_snapshot_new (int corner_count, int landmark_count);
/* The same, with what `head` says of the whole run, and its `now` and calibration. */
PelSnapshot *pel_snapshot_derive (const PelSnapshot *head, int corner_count, int landmark_count);
PelSnapshot *pel_snapshot_ref (PelSnapshot *snapshot);
void pel_snapshot_unref (PelSnapshot *snapshot);

static inline const PelHistoryPoint *
pel_history_at (const PelSeries *history, size_t index)
{
  return pel_series_at (history, index);
}

/* The index of the frame nearest in time. The history must not be empty. */
size_t pel_history_nearest (const PelSeries *history, int64_t time_ns);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelSnapshot, pel_snapshot_unref)
