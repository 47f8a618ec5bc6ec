/* A session's past: looking back, estimating it again, and comparing runs. The rules of session.h
 * hold, and all of these need an open source. Times are on the IMU's clock, as the history's are.
 */
#pragma once

#include "app/session/param-set.h"
#include "app/session/session.h"
#include "app/session/tape.h"
#include "estimator/evaluation/summary.h"
#include "estimator/trail.h"

#define PEL_MAX_PINS 4
#define PEL_PRESENT INT64_MAX

enum {
  PEL_SLOT_CURRENT, /* with the latest settings; it grows during a re-run */
  PEL_SLOT_GHOST,   /* as it was before the last gesture of tuning */
  PEL_SLOT_PIN,     /* the first of them */
  PEL_SLOT_COUNT = PEL_SLOT_PIN + PEL_MAX_PINS,
};

/* What a run was made with. */
typedef struct {
  PelParamSet params;
  double values[PEL_PARAM_COUNT]; /* in effect, set or not */
  int rig_number; /* from 1; it rises when the calibration or what is known in advance changes */
} PelRunLabel;

typedef struct {
  PelSnapshot *snapshot; /* of its newest frame; NULL in an empty slot */
  PelRunLabel label;
  double filter_ms; /* CPU time per frame */
  bool has_summary;
  PelSummary summary; /* of the selection; it may be a moment behind */
} PelComparedRun;

typedef struct {
  PelComparedRun runs[PEL_SLOT_COUNT];
} PelComparison;

/* Shows the nearest frame. A live rig is then looked back on, until given PEL_PRESENT. */
void pel_session_show (PelSession *session, int64_t time_ns);
/* Chooses what is scored and looped; PEL_ALL_TIME for everything. */
void pel_session_select (PelSession *session, PelInterval selection);
PelInterval pel_session_get_selection (PelSession *session);
void pel_session_set_looping (PelSession *session, bool looping);
/* Whether tuning a live rig estimates its kept past again, and adopts that run once it has caught
 * up. Otherwise a change acts from the next frame, as it always does while recording and for the
 * front end. */
void pel_session_set_reruns_live (PelSession *session, bool reruns);

/* A new reference to the newest frame of the run on show; NULL before the first. */
PelSnapshot *pel_session_get_head (PelSession *session);
/* A new reference to the kept output of the front end; NULL before the first frame. It may outlive
 * the session. */
PelTape *pel_session_get_tape (PelSession *session);
/* What a run over that tape begins with, to give the estimate that the settings ask for. */
void pel_session_get_setup (PelSession *session, PelSetup *setup);
/* See pel_moments_trail. NULL before the first frame. */
PelTrail *pel_session_get_trail (PelSession *session, uint32_t id);

/* Keeps the current run, and estimates on with its settings as long as the front end's stay.
 * Returns its slot, or -1 if all are taken or there is no frame yet. */
int pel_session_pin (PelSession *session);
/* Empties the slot of a pin or the ghost. */
void pel_session_unpin (PelSession *session, int slot);
/* The comparison holds references until it is cleared. */
void pel_session_get_comparison (PelSession *session, PelComparison *comparison);
void pel_comparison_clear (PelComparison *comparison);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (PelComparison, pel_comparison_clear)
