/* A true path, for scoring. */
#pragma once

#include "estimator/math/rotation.h"

#include <glib.h>
#include <stdint.h>

typedef struct PelTruth PelTruth;

PelTruth *pel_truth_new (void);
void pel_truth_free (PelTruth *truth);
/* Times must rise. */
void pel_truth_append (PelTruth *truth, int64_t time_ns, PelPose T_world_from_body);
/* Lets go of the path before this time, in batches, so that a live truth stays bounded. */
void pel_truth_forget (PelTruth *truth, int64_t before_ns);
size_t pel_truth_count (const PelTruth *truth);
int64_t pel_truth_time_ns (const PelTruth *truth, size_t index);
/* Interpolates. Returns false outside the path's span and inside long gaps. */
bool pel_truth_at (const PelTruth *truth, int64_t time_ns, PelPose *T_world_from_body);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelTruth, pel_truth_free)
