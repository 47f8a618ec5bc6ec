/* A live rig as a source. It never ends and cannot seek, and its stamps are the host's. Reading it
 * gives every image, and no truth; take from its merge to learn more. */
#pragma once

#include "devices/live/merge.h"
#include "devices/source.h"

/* Starts the rig's devices, without waiting for them. It fails only for a rig that is wrong in
 * form, naming the file and the line. */
PelSource *pel_live_open (const PelRig *rig, GError **error);
/* A live source without devices: the caller puts samples of these kinds into its merge. */
PelSource *pel_live_open_manual (const PelRig *rig, PelInputs inputs);

/* The functions below take only sources opened above, from any thread. */

PelMerge *pel_live_merge (PelSource *source);
void pel_live_status (PelSource *source, PelLiveStatus *status);
/* Does nothing unless the rig turns the output on. A state without a pose is withheld. */
void pel_live_send_odometry (PelSource *source, const PelState *state);
