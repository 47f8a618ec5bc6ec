/* Gathers a PelConsistency frame by frame, in constant memory. */
#pragma once

#include "estimator/snapshot.h"

typedef struct PelAudit PelAudit;

PelAudit *pel_audit_new (void);
void pel_audit_free (PelAudit *audit);
/* Forgets all frames: they say nothing about new settings. */
void pel_audit_clear (PelAudit *audit);
/* `point` is the estimate's state with its truth. The result is valid until the next call. */
const PelConsistency *pel_audit_add (PelAudit *audit, const PelFeatures *features,
                                     const PelEstimate *estimate, const PelHistoryPoint *point);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelAudit, pel_audit_free)
