/* Remembers how much of a series a cache has read. */
#pragma once

#include "estimator/series.h"

#include <stdbool.h>

typedef struct {
  uint64_t generation;
  size_t next; /* the first item not yet read */
} PelSeriesCursor;

/* Returns true, and goes back to the start, if what was read is not the beginning of `series`. */
static inline bool
pel_series_cursor_rewind (PelSeriesCursor *cursor, const PelSeries *series)
{
  const uint64_t generation = pel_series_generation (series);
  if (generation == cursor->generation && pel_series_count (series) >= cursor->next)
    return false;
  *cursor = (PelSeriesCursor){ generation, 0 };
  return true;
}

/* The next unread item, or NULL. */
static inline const void *
pel_series_cursor_next (PelSeriesCursor *cursor, const PelSeries *series)
{
  return cursor->next < pel_series_count (series) ? pel_series_at (series, cursor->next++) : NULL;
}
