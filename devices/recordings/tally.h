/* Tells an occasional bad sample, which is skipped, from a stream that is broken. */
#pragma once

#include "devices/source.h"

#define PEL_MAX_BAD_IN_A_ROW 25

/* Starts zeroed. */
typedef struct {
  int64_t good, bad, bad_in_a_row;
  GError *first_in_a_row;
} PelTally;

void pel_tally_clear (PelTally *tally);
void pel_tally_good (PelTally *tally);
/* Takes `cause` and sets `error` from it. Returns PEL_READ_FAILED after PEL_MAX_BAD_IN_A_ROW bad
 * samples in a row, or that many in all if they are over a quarter; else PEL_READ_SKIPPED. */
PelRead pel_tally_bad (PelTally *tally, GError *cause, GError **error);
