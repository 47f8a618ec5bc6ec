/* Lets a truth keep its poses elsewhere than in memory. */
#pragma once

#include "estimator/evaluation/truth.h"

typedef struct {
  void (*append) (void *store, const void *data, size_t size);
  /* Must be safe from any thread. If it fails, it gives zeros. */
  bool (*read) (const void *store, uint64_t offset, void *data, size_t size);
  void (*free) (void *store);
} PelTruthStoreClass;

/* Takes the store, which must be empty. Such a truth forgets nothing. */
PelTruth *pel_truth_new_in_store (const PelTruthStoreClass *class, void *store);
/* One pose as it was appended, without a search. */
PelPose pel_truth_pose (const PelTruth *truth, size_t index);
