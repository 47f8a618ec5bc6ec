/* What a run remembers of its frames, within fixed bounds, and the snapshots made from that. */
#pragma once

#include "estimator/evaluation/score.h"

/* Beyond these, the older half is thinned. */
typedef struct {
  size_t frames, landmarks;
} PelHistoryLimits;

#define PEL_FULL_HISTORY ((PelHistoryLimits){ .frames = 120000, .landmarks = 200000 })

typedef struct PelHistory PelHistory;

/* `truth` may be NULL, and must outlive the history. start_ns is the source's. */
PelHistory *pel_history_new (const PelTruth *truth, int64_t start_ns, PelHistoryLimits limits);
void pel_history_free (PelHistory *history);
/* For a new estimator: forgets the frames, keeps the score, and numbers the segments on. */
void pel_history_restart (PelHistory *history);

/* Records a frame, and returns a new snapshot of it. */
PelSnapshot *pel_history_add (PelHistory *history, PelImage *image, const PelFeatures *features,
                              const PelEstimate *estimate);
const PelScore *pel_history_score (const PelHistory *history);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelHistory, pel_history_free)
