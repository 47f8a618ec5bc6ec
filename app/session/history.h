/* What a run remembers of its frames, within fixed bounds, and the snapshots made from that. */
#pragma once

#include "app/session/log.h"
#include "estimator/evaluation/score.h"

typedef struct {
  size_t frames, landmarks; /* beyond these, the older half is thinned */
  /* Beyond these, the oldest is dropped. With 0, none is kept. */
  size_t tape_bytes, moment_bytes;
} PelHistoryLimits;

#define PEL_FULL_HISTORY ((PelHistoryLimits){ .frames = 120000, .landmarks = 200000 })

typedef struct PelHistory PelHistory;

/* `truth` may be NULL, and must outlive the history. start_ns is the source's. */
PelHistory *pel_history_new (const PelTruth *truth, int64_t start_ns, PelHistoryLimits limits);
void pel_history_free (PelHistory *history);
/* For a new estimator: keeps the frames and the score, forgets the map, and numbers the segments
 * on. */
void pel_history_restart (PelHistory *history);
void pel_history_note_tuning (PelHistory *history);
void pel_history_note_imu (PelHistory *history, int64_t time_ns);

/* Records a frame, and returns the new head. `image` may be NULL. */
PelSnapshot *pel_history_add (PelHistory *history, PelImage *image, const PelFeatures *features,
                              const PelEstimate *estimate);
/* The snapshot of the newest frame, borrowed; NULL before the first. */
PelSnapshot *pel_history_head (const PelHistory *history);
/* See moments.h. Borrowed. */
PelLog *pel_history_moments (const PelHistory *history);
const PelScore *pel_history_score (const PelHistory *history);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelHistory, pel_history_free)
