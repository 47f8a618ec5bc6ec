/* Writes a run's trajectory.tum, states.csv and map.ply. See docs/command-line.md. */
#pragma once

#include "estimator/snapshot.h"

typedef struct PelResults PelResults;

/* Makes the directory if need be. Nothing in it is replaced before pel_results_commit. */
PelResults *pel_results_open (const char *directory, GError **error);
void pel_results_free (PelResults *results);

/* Frames go to the disk as they come, so a run of any length is kept whole. */
bool pel_results_add (PelResults *results, const PelState *state, GError **error);
/* Writes the map, which is the retired and present landmarks of `last`, and publishes all three. */
bool pel_results_commit (PelResults *results, const PelSnapshot *last, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelResults, pel_results_free)
