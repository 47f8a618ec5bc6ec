/* Keeps what grows with a recording on the disk, so that memory does not. */
#pragma once

#include "estimator/evaluation/truth.h"

/* Creates a private file in TMPDIR, else /var/tmp or /tmp, or returns -1 with errno set. It has no
 * name unless `path` is given; the caller then unlinks it. */
int pel_scratch_create (char **path);
/* Both fail, with errno set, unless they move every byte. */
bool pel_scratch_write (int fd, uint64_t offset, const void *data, size_t size);
bool pel_scratch_read (int fd, uint64_t offset, void *data, size_t size);

/* Bytes that are only appended to. All but the last few are in a scratch file, or stay in memory
 * where that cannot be written. Once it is filled, any thread may read. */
typedef struct PelSpool PelSpool;

PelSpool *pel_spool_new (void);
void pel_spool_free (PelSpool *spool);
void pel_spool_append (PelSpool *spool, const void *data, size_t size);
uint64_t pel_spool_size (const PelSpool *spool);
/* The range must have been appended. If the disk fails, it gives zeros and returns false. */
bool pel_spool_read (const PelSpool *spool, uint64_t offset, void *data, size_t size);

/* An empty truth that keeps its poses in a spool. */
PelTruth *pel_spooled_truth_new (void);
