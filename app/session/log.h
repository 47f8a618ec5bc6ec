/* Time-stamped records of any size, numbered from zero, of which the newest are kept. One thread
 * writes, and any may read. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct PelLog PelLog;

PelLog *pel_log_new (size_t max_bytes);
PelLog *pel_log_ref (PelLog *log);
void pel_log_unref (PelLog *log);

/* Takes the g_malloc'ed record. */
void pel_log_append (PelLog *log, int64_t time_ns, void *record, size_t size);
/* Drops the oldest records while there are too many bytes, but none from `needed` on. */
void pel_log_trim (PelLog *log, int64_t needed);

/* The records kept are those from `first` to just before `end`. */
int64_t pel_log_first (PelLog *log);
int64_t pel_log_end (PelLog *log);
/* Copies at most `capacity` bytes, and returns how many; 0 for a record that is not kept. */
size_t pel_log_read (PelLog *log, int64_t index, void *buffer, size_t capacity);
/* The kept record nearest in time, if times rise; -1 in an empty log. */
int64_t pel_log_nearest (PelLog *log, int64_t time_ns, int64_t *found_ns);
/* The kept record with this very time; else -1. */
int64_t pel_log_find (PelLog *log, int64_t time_ns);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelLog, pel_log_unref)
