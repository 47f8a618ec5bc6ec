/* The topics of our own recordings. */
#pragma once

#include "devices/recordings/bag.h"

/* Which topics to read; NULL where there is none. */
typedef struct {
  const PelBagTopic *samples[PEL_SAMPLE_KIND_COUNT];
  const PelBagTopic *truth;
} PelBagPlan;

/* The format version that it states; NULL for another program's bag. */
const char *pel_own_topics_version (const PelBag *bag);
/* Fills the plan, and takes the rig, the calibration, the events and the shed frames. */
bool pel_own_topics_read (PelBag *bag, PelBagPlan *plan, PelSourceInfo *info,
                          GCancellable *cancellable, GError **error);
