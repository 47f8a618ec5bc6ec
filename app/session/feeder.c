#include "app/session/feeder.h"

#include "app/session/threads.h"

#define QUEUE_ITEMS 512
#define QUEUE_IMAGES 4
#define PATIENCE_US 20000

typedef struct {
  PelRead read;
  PelSample sample;
  GError *error;
} Item;

struct PelFeeder {
  PelSource *source;
  int64_t from_ns, until_ns;
  GCancellable *cancellable;
  pthread_t thread;

  /* The consumer's own. */
  bool past_until, ended;

  PelMonitor monitor; /* guards the rest */
  Item queue[QUEUE_ITEMS];
  int head, count, image_count;
  bool stopping;
};

static bool
is_image (const Item *item)
{
  return item->read == PEL_READ_SAMPLE && item->sample.kind == PEL_SAMPLE_IMAGE;
}

static bool
is_full (const PelFeeder *feeder)
{
  return feeder->count == QUEUE_ITEMS || feeder->image_count == QUEUE_IMAGES;
}

/* Queues the item, then waits for room for another. Returns false when it is time to stop. */
static bool
push (PelFeeder *feeder, const Item *item)
{
  PEL_LOCKED (&feeder->monitor);
  feeder->queue[(feeder->head + feeder->count++) % QUEUE_ITEMS] = *item;
  feeder->image_count += is_image (item);
  pel_monitor_wake (&feeder->monitor);
  if (item->read == PEL_READ_END || item->read == PEL_READ_FAILED)
    return false;
  while (is_full (feeder) && !feeder->stopping)
    pel_monitor_wait (&feeder->monitor);
  return !feeder->stopping;
}

static bool
pop (PelFeeder *feeder, Item *item, int64_t deadline_us)
{
  PEL_LOCKED (&feeder->monitor);
  while (feeder->count == 0)
    if (!pel_monitor_wait_until (&feeder->monitor, deadline_us))
      return false;
  const bool was_full = is_full (feeder);
  *item = feeder->queue[feeder->head];
  feeder->head = (feeder->head + 1) % QUEUE_ITEMS;
  feeder->count--;
  feeder->image_count -= is_image (item);
  if (was_full && !is_full (feeder))
    pel_monitor_wake (&feeder->monitor);
  return true;
}

static void *
read_ahead (void *data)
{
  PelFeeder *feeder = data;
  Item item = { .read = PEL_READ_FAILED };
  if (!pel_source_seek (feeder->source, feeder->from_ns, &item.error)) {
    push (feeder, &item);
    return NULL;
  }
  do {
    item.error = NULL;
    item.read = pel_source_read (feeder->source, &item.sample, feeder->cancellable, &item.error);
  } while (push (feeder, &item));
  return NULL;
}

PelFeeder *
pel_feeder_new (PelSource *source, int64_t from_ns, int64_t until_ns)
{
  PelFeeder *feeder = g_new0 (PelFeeder, 1);
  feeder->source = source;
  feeder->from_ns = from_ns;
  feeder->until_ns = until_ns;
  feeder->cancellable = g_cancellable_new ();
  feeder->monitor = (PelMonitor) PEL_MONITOR_INIT;
  feeder->thread = pel_thread_start ("pelorus-read", read_ahead, feeder);
  return feeder;
}

void
pel_feeder_free (PelFeeder *feeder)
{
  pel_monitor_lock (&feeder->monitor);
  feeder->stopping = true;
  pel_monitor_wake (&feeder->monitor);
  pel_monitor_unlock (&feeder->monitor);
  g_cancellable_cancel (feeder->cancellable);
  pthread_join (feeder->thread, NULL);

  for (int i = 0; i < feeder->count; i++) {
    Item *item = &feeder->queue[(feeder->head + i) % QUEUE_ITEMS];
    pel_sample_clear (&item->sample);
    g_clear_error (&item->error);
  }
  g_object_unref (feeder->cancellable);
  pel_monitor_clear (&feeder->monitor);
  g_free (feeder);
}

/* Past until_ns the IMU still goes in, so the last frames come out as they do in a longer run. */
static void
deliver (PelFeeder *feeder, PelPipeline *pipeline, Item *item)
{
  feeder->past_until = item->sample.time_ns >= feeder->until_ns;
  if (!feeder->past_until || !is_image (item))
    pel_pipeline_add (pipeline, &item->sample);
  pel_sample_clear (&item->sample);
}

PelFeed
pel_feeder_feed (PelFeeder *feeder, PelPipeline *pipeline, int64_t *frame_ns, GError **error)
{
  const int64_t deadline_us = g_get_monotonic_time () + PATIENCE_US;
  while (!pel_pipeline_is_ready (pipeline, frame_ns)) {
    if (feeder->ended || (feeder->past_until && !pel_pipeline_holds_frames (pipeline)))
      return PEL_FEED_END;
    Item item;
    if (!pop (feeder, &item, deadline_us))
      return PEL_FEED_WAITING;
    if (item.read == PEL_READ_SAMPLE) {
      deliver (feeder, pipeline, &item);
    } else if (item.read == PEL_READ_END) {
      feeder->ended = true;
      pel_pipeline_flush (pipeline);
    } else {
      g_propagate_error (error, item.error);
      return item.read == PEL_READ_SKIPPED ? PEL_FEED_SKIPPED : PEL_FEED_FAILED;
    }
  }
  return PEL_FEED_FRAME;
}
