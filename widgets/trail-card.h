/* A small card about the inspected corner. It emits "closed" for its button and for Escape. */
#pragma once

#include "estimator/trail.h"
#include "widgets/axes.h"

#include <adwaita.h>

#define PEL_TYPE_TRAIL_CARD (pel_trail_card_get_type ())
G_DECLARE_FINAL_TYPE (PelTrailCard, pel_trail_card, PEL, TRAIL_CARD, AdwBin)

/* Describes the trail at the snapshot's moment, or hides the card if either is NULL. The trail is
 * borrowed until the next call. */
void pel_trail_card_show (PelTrailCard *self, const PelTrail *trail, const PelSnapshot *snapshot,
                          PelAxes axes);
