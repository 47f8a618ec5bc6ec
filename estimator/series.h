/* An append-only list that another thread can read through cheap immutable views. */
#pragma once

#include <glib.h>
#include <stddef.h>
#include <stdint.h>

/* The writer's side. One thread. */
typedef struct PelSeriesWriter PelSeriesWriter;
/* An immutable view. It shares storage with the writer, and may outlive it. */
typedef struct PelSeries PelSeries;

/* On reaching max_items, every second item of the older half is dropped, so memory is bounded and
 * the whole span stays covered. */
PelSeriesWriter *pel_series_writer_new (size_t item_size, size_t max_items);
void pel_series_writer_free (PelSeriesWriter *writer);
void pel_series_writer_append (PelSeriesWriter *writer, const void *item);
/* Does not copy the items. */
PelSeries *pel_series_writer_view (PelSeriesWriter *writer);

PelSeries *pel_series_ref (PelSeries *series);
void pel_series_unref (PelSeries *series);
size_t pel_series_count (const PelSeries *series);
const void *pel_series_at (const PelSeries *series, size_t index);
/* Views with the same generation agree on the indices that they share, so a reader can cache what
 * it derived from them. Unique across writers. */
uint64_t pel_series_generation (const PelSeries *series);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelSeriesWriter, pel_series_writer_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelSeries, pel_series_unref)
