/* Gathers a PelConsistency frame by frame, in constant memory. */
#pragma once

#include "estimator/snapshot.h"

typedef struct PelMonitor PelMonitor;

PelMonitor *pel_monitor_new (void);
void pel_monitor_free (PelMonitor *monitor);
/* Forgets all frames: they say nothing about new settings. */
void pel_monitor_clear (PelMonitor *monitor);
/* `point` is the estimate's state with its truth. The result is valid until the next call. */
const PelConsistency *pel_monitor_add (PelMonitor *monitor, const PelFeatures *features,
                                       const PelEstimate *estimate, const PelHistoryPoint *point);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelMonitor, pel_monitor_free)
