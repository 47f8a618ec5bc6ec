/* What an estimator made of each frame, kept so that any moment can be shown again. */
#pragma once

#include "app/session/log.h"
#include "app/session/tape.h"
#include "estimator/snapshot.h"
#include "estimator/trail.h"

/* Appends the frame with this stamp. */
void pel_moments_add (PelLog *moments, int64_t frame_ns, const PelSnapshot *snapshot);

/* A new snapshot of the frame with this stamp, with the history of `head`, the run's newest. It has
 * corners as far as the tape has them, and predictions and landmarks as far as `moments` does. */
PelSnapshot *pel_moments_recall (PelLog *moments, PelTape *tape, const PelSnapshot *head,
                                 int64_t frame_ns);

/* The life of the corner with this id, within some 600 frames of the one with this stamp; or its
 * beginning, for one that is gone or still to come. `head` gives the retired landmarks. */
PelTrail *pel_moments_trail (PelLog *moments, PelTape *tape, const PelSnapshot *head,
                             int64_t frame_ns, uint32_t id);
