/* What the timeline knows of a run: its reach, its poor stretches and its incidents. No GTK. */
#pragma once

#include "estimator/snapshot.h"
#include "widgets/common/cursor.h"
#include "widgets/common/ticks.h"

typedef struct {
  PelHealth health; /* Degraded or Lost */
  PelInterval interval;
} PelStretch;

typedef struct {
  PelSeries *history, *incidents; /* either may be NULL */
  GArray *stretches;              /* PelStretch, in time order */
  PelSeriesCursor cursor;
  PelHealth last_health;
} PelChronicle;

void pel_chronicle_init (PelChronicle *chronicle);
void pel_chronicle_release (PelChronicle *chronicle);
/* NULL empties it. The stretches come with pel_chronicle_read. */
void pel_chronicle_set (PelChronicle *chronicle, const PelSnapshot *snapshot);
/* Reads a bounded part of what the history has gained. Returns whether more is left. */
bool pel_chronicle_read (PelChronicle *chronicle);
/* From the history's first frame to its last; false if it has none. */
bool pel_chronicle_reach (const PelChronicle *chronicle, PelInterval *reach);
size_t pel_chronicle_incident_count (const PelChronicle *chronicle);

/* These look later for a `direction` of 1 and earlier for -1, and give `time_ns` back if they find
 * nothing. A mark is the start of an incident or of a stretch. */
int64_t pel_chronicle_next_mark (const PelChronicle *chronicle, int64_t time_ns, int direction);
int64_t pel_chronicle_next_frame (const PelChronicle *chronicle, int64_t time_ns, int direction);

/* Adds a line to `text` for each of the first few incidents and stretches that touch `around`. */
void pel_chronicle_describe (const PelChronicle *chronicle, int64_t start_ns, PelInterval around,
                             GString *text);
/* "1:05.3". Returns `text`. */
const char *pel_format_moment (char text[PEL_NUMBER_SIZE], int64_t elapsed_ns);
