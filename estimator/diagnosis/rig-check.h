/* Finds what is wrong with a rig from a stretch of its samples, with no target. It is told the
 * rig's settings but does not trust them: it tracks corners for itself, without the gyro. */
#pragma once

#include "estimator/diagnosis/findings.h"
#include "estimator/sample.h"

/* Samples later than this after the first are ignored. */
#define PEL_RIG_CHECK_MAX_S 120

typedef struct PelRigCheck PelRigCheck;

/* How much of each motion has been seen, from 0 to 1, for guiding a person. It is judged from the
 * image, since the IMU's units and axes are in doubt. */
typedef struct {
  double still;
  double turn[3]; /* about the camera's x (nodding), y (shaking) and z (rolling) */
  double move;
  bool full; /* it takes no more */
} PelCheckProgress;

/* A camera with fx_px == 0 is uncalibrated. */
PelRigCheck *pel_rig_check_new (const PelSettings *settings);
void pel_rig_check_free (PelRigCheck *check);

/* Takes raw samples, with rising stamps of each kind. About 1 ms per image. */
void pel_rig_check_add (PelRigCheck *check, const PelSample *sample);
/* Counts an IMU sample that a reader refused for a repeated or backward stamp. */
void pel_rig_check_add_refused (PelRigCheck *check);
PelCheckProgress pel_rig_check_progress (const PelRigCheck *check);

/* Takes up to a few seconds. More samples may be added afterwards, and judged again. */
void pel_rig_check_judge (const PelRigCheck *check, PelFindings *findings);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelRigCheck, pel_rig_check_free)
