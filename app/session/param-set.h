/* An estimator and the parameters that are set: what undo and presets deal in. */
#pragma once

#include "estimator/estimator.h"

typedef struct {
  const PelMethod *method;
  bool is_set[PEL_PARAM_COUNT];
  double value[PEL_PARAM_COUNT];
} PelParamSet;

/* Changes that follow one another within this time are one gesture, such as a slider's drag. */
#define PEL_GESTURE_US 700000

PelParamSet pel_param_set_of (const PelMethod *method, const PelSettings *settings);
/* Replaces all the parameters. */
void pel_param_set_apply (const PelParamSet *set, PelSettings *settings);
/* How many parameters differ, and the last that does. */
int pel_param_set_differences (const PelParamSet *a, const PelParamSet *b, PelParamId *last);

/* The last hundred steps. */
typedef struct PelUndo PelUndo;

PelUndo *pel_undo_new (const PelParamSet *present);
void pel_undo_free (PelUndo *undo);
/* Notes the present state, if it is another. A gesture on one parameter makes one step. */
void pel_undo_record (PelUndo *undo, const PelParamSet *present, int64_t now_us);
/* The state one step back (-1) or forward (1); NULL if there is none. */
const PelParamSet *pel_undo_peek (const PelUndo *undo, int direction);
void pel_undo_move (PelUndo *undo, int direction);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelUndo, pel_undo_free)
