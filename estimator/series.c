#include "estimator/series.h"

#include <stdatomic.h>
#include <string.h>

#define CHUNK_ITEMS 256

/* The items of one generation. Chunks never move and items are never rewritten, so the writer can
 * append while views read what was there before. */
typedef struct {
  atomic_int references;
  uint64_t generation;
  size_t item_size, chunk_count;
  char *chunks[];
} Store;

struct PelSeries {
  atomic_int references;
  Store *store;
  size_t count;
};

struct PelSeriesWriter {
  Store *store;
  size_t count, max_items;
};

static Store *
store_new (size_t item_size, size_t max_items)
{
  static atomic_uint_fast64_t last_generation;
  const size_t chunk_count = max_items / CHUNK_ITEMS + 1;
  Store *store = g_malloc0 (sizeof (Store) + chunk_count * sizeof (char *));
  atomic_init (&store->references, 1);
  store->generation = atomic_fetch_add (&last_generation, 1) + 1;
  store->item_size = item_size;
  store->chunk_count = chunk_count;
  return store;
}

static void
store_unref (Store *store)
{
  if (atomic_fetch_sub (&store->references, 1) != 1)
    return;
  for (size_t i = 0; i < store->chunk_count; i++)
    g_free (store->chunks[i]);
  g_free (store);
}

static void *
store_at (const Store *store, size_t index)
{
  return store->chunks[index / CHUNK_ITEMS] + index % CHUNK_ITEMS * store->item_size;
}

static void
store_put (Store *store, size_t index, const void *item)
{
  if (index % CHUNK_ITEMS == 0)
    store->chunks[index / CHUNK_ITEMS] = g_malloc_n (CHUNK_ITEMS, store->item_size);
  memcpy (store_at (store, index), item, store->item_size);
}

PelSeriesWriter *
pel_series_writer_new (size_t item_size, size_t max_items)
{
  g_return_val_if_fail (item_size > 0 && max_items >= 4, NULL);
  PelSeriesWriter *writer = g_new0 (PelSeriesWriter, 1);
  writer->store = store_new (item_size, max_items);
  writer->max_items = max_items;
  return writer;
}

void
pel_series_writer_free (PelSeriesWriter *writer)
{
  store_unref (writer->store);
  g_free (writer);
}

static void
thin (PelSeriesWriter *writer)
{
  Store *thinned = store_new (writer->store->item_size, writer->max_items);
  size_t kept = 0;
  for (size_t i = 0; i < writer->count; i++)
    if (i % 2 == 0 || i >= writer->count / 2)
      store_put (thinned, kept++, store_at (writer->store, i));
  store_unref (writer->store);
  writer->store = thinned;
  writer->count = kept;
}

void
pel_series_writer_append (PelSeriesWriter *writer, const void *item)
{
  if (writer->count == writer->max_items)
    thin (writer);
  store_put (writer->store, writer->count++, item);
}

PelSeries *
pel_series_writer_view (PelSeriesWriter *writer)
{
  PelSeries *series = g_new (PelSeries, 1);
  atomic_init (&series->references, 1);
  atomic_fetch_add (&writer->store->references, 1);
  series->store = writer->store;
  series->count = writer->count;
  return series;
}

PelSeries *
pel_series_ref (PelSeries *series)
{
  atomic_fetch_add (&series->references, 1);
  return series;
}

void
pel_series_unref (PelSeries *series)
{
  if (atomic_fetch_sub (&series->references, 1) != 1)
    return;
  store_unref (series->store);
  g_free (series);
}

size_t
pel_series_count (const PelSeries *series)
{
  return series->count;
}

const void *
pel_series_at (const PelSeries *series, size_t index)
{
  g_assert (index < series->count);
  return store_at (series->store, index);
}

uint64_t
pel_series_generation (const PelSeries *series)
{
  return series->store->generation;
}
