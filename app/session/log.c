#include "app/session/log.h"

#include "devices/threads.h"

#include <stdatomic.h>
#include <string.h>

#define FIRST_CAPACITY 64

typedef struct {
  int64_t time_ns;
  void *record;
  size_t size;
} Entry;

/* The allocator's header, and an entry in a ring that may be half empty. */
#define OVERHEAD_BYTES (16 + 2 * sizeof (Entry))

struct PelLog {
  atomic_int references;
  size_t max_bytes;

  PelMonitor monitor; /* guards the rest */
  Entry *ring;
  int64_t capacity, first, end;
  size_t bytes;
};

static Entry *
entry_at (const PelLog *log, int64_t index)
{
  return &log->ring[index % log->capacity];
}

PelLog *
pel_log_new (size_t max_bytes)
{
  PelLog *log = g_new (PelLog, 1);
  *log = (PelLog){
    .references = 1,
    .max_bytes = max_bytes,
    .monitor = PEL_MONITOR_INIT,
    .ring = g_new (Entry, FIRST_CAPACITY),
    .capacity = FIRST_CAPACITY,
  };
  return log;
}

PelLog *
pel_log_ref (PelLog *log)
{
  atomic_fetch_add (&log->references, 1);
  return log;
}

void
pel_log_unref (PelLog *log)
{
  if (atomic_fetch_sub (&log->references, 1) != 1)
    return;
  for (int64_t i = log->first; i < log->end; i++)
    g_free (entry_at (log, i)->record);
  g_free (log->ring);
  pel_monitor_clear (&log->monitor);
  g_free (log);
}

static void
grow (PelLog *log)
{
  Entry *ring = g_new (Entry, 2 * log->capacity);
  for (int64_t i = log->first; i < log->end; i++)
    ring[i % (2 * log->capacity)] = *entry_at (log, i);
  g_free (log->ring);
  log->ring = ring;
  log->capacity *= 2;
}

void
pel_log_append (PelLog *log, int64_t time_ns, void *record, size_t size)
{
  PEL_LOCKED (&log->monitor);
  if (log->end - log->first == log->capacity)
    grow (log);
  *entry_at (log, log->end++) = (Entry){ time_ns, record, size };
  log->bytes += size + OVERHEAD_BYTES;
}

void
pel_log_trim (PelLog *log, int64_t needed)
{
  PEL_LOCKED (&log->monitor);
  while (log->bytes > log->max_bytes && log->first < MIN (needed, log->end)) {
    const Entry *oldest = entry_at (log, log->first++);
    log->bytes -= oldest->size + OVERHEAD_BYTES;
    g_free (oldest->record);
  }
}

int64_t
pel_log_first (PelLog *log)
{
  PEL_LOCKED (&log->monitor);
  return log->first;
}

int64_t
pel_log_end (PelLog *log)
{
  PEL_LOCKED (&log->monitor);
  return log->end;
}

size_t
pel_log_read (PelLog *log, int64_t index, void *buffer, size_t capacity)
{
  PEL_LOCKED (&log->monitor);
  if (index < log->first || index >= log->end)
    return 0;
  const Entry *entry = entry_at (log, index);
  const size_t size = MIN (entry->size, capacity);
  memcpy (buffer, entry->record, size);
  return size;
}

int64_t
pel_log_nearest (PelLog *log, int64_t time_ns, int64_t *found_ns)
{
  PEL_LOCKED (&log->monitor);
  if (log->first == log->end)
    return -1;
  int64_t low = log->first, high = log->end - 1;
  while (high - low > 1) {
    const int64_t middle = low + (high - low) / 2;
    if (entry_at (log, middle)->time_ns <= time_ns)
      low = middle;
    else
      high = middle;
  }
  const int64_t low_ns = entry_at (log, low)->time_ns, high_ns = entry_at (log, high)->time_ns;
  const bool is_low = time_ns <= low_ns + (high_ns - low_ns) / 2;
  *found_ns = is_low ? low_ns : high_ns;
  return is_low ? low : high;
}

int64_t
pel_log_find (PelLog *log, int64_t time_ns)
{
  int64_t found_ns;
  const int64_t index = pel_log_nearest (log, time_ns, &found_ns);
  return index >= 0 && found_ns == time_ns ? index : -1;
}
