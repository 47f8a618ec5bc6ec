/* The queue and the thread between a session and the disk. */
#include "devices/recordings/recorder.h"

#include "devices/formats/error.h"
#include "devices/recordings/recording-writer.h"
#include "devices/threads.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gi18n-lib.h>
#include <signal.h>

/* Half a minute of an IMU at 1 kHz. */
#define QUEUE_ITEMS 32768
/* Nothing waits longer than this to be written, even when samples stop coming. */
#define FLUSH_US 500000

typedef enum {
  ITEM_SAMPLE,
  ITEM_TRUTH,
  ITEM_NOTE,
} ItemKind;

typedef struct {
  ItemKind kind;
  union {
    PelSample sample;
    PelNote note;
  };
} Item;

struct PelRecorder {
  PelRecorderOptions options;
  pthread_t thread;
  PelRecordingWriter *writer; /* the thread's own, as is flush_us */
  int64_t flush_us;           /* when the next flush is due; 0 while nothing waits for one */

  PelMonitor monitor; /* guards the rest */
  GArray *queue;      /* of Item */
  size_t image_bytes; /* queued, or in the thread's hands */
  bool has_gap;       /* samples were dropped after the last one queued */
  bool stopping;
  PelRecorderStatus status;
  GError *error;
};

static size_t
image_bytes (const Item *item)
{
  if (item->kind != ITEM_SAMPLE || item->sample.kind != PEL_SAMPLE_IMAGE)
    return 0;
  return (size_t) item->sample.image->stride * item->sample.image->height_px;
}

static void
clear_item (void *data)
{
  Item *item = data;
  if (item->kind == ITEM_NOTE)
    g_clear_pointer (&item->note.rig, pel_rig_free);
  else
    pel_sample_clear (&item->sample);
}

static GArray *
new_queue (void)
{
  GArray *queue = g_array_new (false, false, sizeof (Item));
  g_array_set_clear_func (queue, clear_item);
  return queue;
}

/* The thread */

static bool
flush (PelRecorder *recorder, bool is_last, GError **error)
{
  recorder->flush_us = 0;
  if (!(is_last ? pel_recording_writer_finish (recorder->writer, error)
                : pel_recording_writer_flush (recorder->writer, error)))
    return false;
  PEL_LOCKED (&recorder->monitor);
  pel_recording_writer_count (recorder->writer, &recorder->status);
  return true;
}

static bool
write_item (PelRecorder *recorder, Item *item, GError **error)
{
  if (item->kind == ITEM_NOTE)
    pel_recording_writer_add_note (recorder->writer, &item->note);
  else if (item->kind == ITEM_TRUTH)
    pel_recording_writer_add_truth (recorder->writer, &item->sample);
  else if (!pel_recording_writer_add_sample (recorder->writer, &item->sample, error))
    return false;

  const size_t freed = image_bytes (item);
  clear_item (item);
  if (freed > 0) {
    PEL_LOCKED (&recorder->monitor);
    recorder->image_bytes -= freed;
    pel_monitor_wake (&recorder->monitor);
  }
  /* A conversion ignores the clock, so that it always gives the same bytes. */
  if (recorder->flush_us == 0 && !recorder->options.patient)
    recorder->flush_us = g_get_monotonic_time () + FLUSH_US;
  return !pel_recording_writer_is_due (recorder->writer) || flush (recorder, false, error);
}

/* Waits for items or for a flush to be due, and swaps the empty batch for the queue. Returns false
 * if no more will come. */
static bool
take_batch (PelRecorder *recorder, GArray **batch)
{
  PEL_LOCKED (&recorder->monitor);
  while (recorder->queue->len == 0 && !recorder->stopping) {
    if (recorder->flush_us == 0)
      pel_monitor_wait (&recorder->monitor);
    else if (!pel_monitor_wait_until (&recorder->monitor, recorder->flush_us))
      break;
  }
  GArray *empty = *batch;
  *batch = recorder->queue;
  recorder->queue = empty;
  pel_monitor_wake (&recorder->monitor);
  return !recorder->stopping;
}

static bool
write_all (PelRecorder *recorder, GError **error)
{
  g_autoptr (GArray) batch = new_queue ();
  if (!flush (recorder, false, error))
    return false;
  for (bool more = true; more; g_array_set_size (batch, 0)) {
    more = take_batch (recorder, &batch);
    for (guint i = 0; i < batch->len; i++)
      if (!write_item (recorder, &g_array_index (batch, Item, i), error))
        return false;
    if (recorder->flush_us != 0 && g_get_monotonic_time () >= recorder->flush_us
        && !flush (recorder, false, error))
      return false;
  }
  return flush (recorder, true, error);
}

static void
note_failure (PelRecorderStatus *status, const GError *error)
{
  status->failed = true;
  g_snprintf (status->failure, sizeof status->failure,
              _ ("%s Recording has stopped, and the first %.1f s are kept. Free some space, or "
                 "record to another disk."),
              error->message, status->duration_s);
  const char *end;
  g_utf8_validate (status->failure, -1, &end);
  status->failure[end - status->failure] = '\0';
}

static void *
run (void *data)
{
  PelRecorder *recorder = data;
  /* A limit on file size or a closed pipe must fail the write, not end the program. */
  sigset_t signals;
  sigemptyset (&signals);
  sigaddset (&signals, SIGXFSZ);
  sigaddset (&signals, SIGPIPE);
  pthread_sigmask (SIG_BLOCK, &signals, NULL);

  GError *error = NULL;
  write_all (recorder, &error);
  g_clear_pointer (&recorder->writer, pel_recording_writer_free);

  PEL_LOCKED (&recorder->monitor);
  recorder->error = error;
  if (error != NULL)
    note_failure (&recorder->status, error);
  recorder->stopping = recorder->status.finished = true;
  g_array_set_size (recorder->queue, 0);
  pel_monitor_wake (&recorder->monitor);
  return NULL;
}

/* The callers' side */

static int
create_file (const char *path, bool overwrite, GError **error)
{
  const int fd = open (path, O_WRONLY | O_CREAT | O_CLOEXEC | (overwrite ? O_TRUNC : O_EXCL), 0666);
  if (fd < 0 && errno == EEXIST) {
    g_autofree char *name = g_filename_display_name (path);
    g_set_error (error, G_FILE_ERROR, G_FILE_ERROR_EXIST,
                 _ ("%s: The file already exists. Choose another name."), name);
  } else if (fd < 0) {
    pel_format_fail_errno (error, path, _ ("Cannot create the recording"));
  }
  return fd;
}

PelRecorder *
pel_recorder_new (const char *path, const PelRig *rig, const PelRecorderOptions *options,
                  GError **error)
{
  PelRecorderOptions chosen = options != NULL ? *options : (PelRecorderOptions){ 0 };
  g_return_val_if_fail (chosen.jpeg_quality >= 0 && chosen.jpeg_quality <= 100, NULL);
  if (chosen.queue_bytes == 0)
    chosen.queue_bytes = PEL_RECORDER_QUEUE_BYTES;
  const int fd = create_file (path, chosen.overwrite, error);
  if (fd < 0)
    return NULL;

  PelRecorder *recorder = g_new0 (PelRecorder, 1);
  recorder->options = chosen;
  recorder->writer = pel_recording_writer_new (fd, path, rig, chosen.jpeg_quality);
  recorder->queue = new_queue ();
  recorder->monitor = (PelMonitor) PEL_MONITOR_INIT;
  recorder->thread = pel_thread_start ("pelorus-record", run, recorder);
  return recorder;
}

void
pel_recorder_free (PelRecorder *recorder)
{
  pel_recorder_stop (recorder);
  pthread_join (recorder->thread, NULL);
  pel_monitor_clear (&recorder->monitor);
  g_array_unref (recorder->queue);
  g_clear_error (&recorder->error);
  g_free (recorder);
}

/* One image always fits, however large. So does a user's event: they are few. */
static bool
has_room (const PelRecorder *recorder, const Item *item)
{
  const size_t bytes = image_bytes (item);
  if (bytes > 0 && recorder->image_bytes > 0
      && recorder->image_bytes + bytes > recorder->options.queue_bytes)
    return false;
  return recorder->queue->len < QUEUE_ITEMS
         || (item->kind == ITEM_NOTE && item->note.kind < PEL_EVENT_KIND_COUNT);
}

static Item
mark (PelNoteKind kind, int64_t time_ns)
{
  return (Item){ .kind = ITEM_NOTE, .note = { .kind = (int) kind, .frame_ns = time_ns } };
}

/* Counts the item, and leaves a mark in its place: one for a whole run while the queue is full. */
static void
drop (PelRecorder *recorder, const Item *item)
{
  const bool is_frame = image_bytes (item) > 0;
  recorder->status.dropped_frames += is_frame;
  recorder->status.dropped_samples += !is_frame && item->kind != ITEM_NOTE;
  const bool is_full = recorder->queue->len >= QUEUE_ITEMS;
  if (!is_full || !recorder->has_gap) {
    const Item note = mark (is_full ? PEL_NOTE_GAP : PEL_NOTE_LOST,
                            item->kind == ITEM_NOTE ? item->note.frame_ns : item->sample.time_ns);
    g_array_append_val (recorder->queue, note);
  }
  recorder->has_gap = is_full;
}

/* Takes what the item owns. */
static void
push (PelRecorder *recorder, Item item)
{
  PEL_LOCKED (&recorder->monitor);
  while (recorder->options.patient && !recorder->stopping && !has_room (recorder, &item))
    pel_monitor_wait (&recorder->monitor);
  if (!recorder->stopping && has_room (recorder, &item)) {
    recorder->image_bytes += image_bytes (&item);
    recorder->has_gap = false;
    g_array_append_val (recorder->queue, item);
  } else {
    if (!recorder->stopping)
      drop (recorder, &item);
    clear_item (&item);
  }
  pel_monitor_wake (&recorder->monitor);
}

void
pel_recorder_add_sample (PelRecorder *recorder, const PelSample *sample)
{
  if (sample->kind == PEL_SAMPLE_IMAGE)
    pel_image_ref (sample->image);
  push (recorder, (Item){ .kind = ITEM_SAMPLE, .sample = *sample });
}

void
pel_recorder_add_truth (PelRecorder *recorder, int64_t time_ns, PelPose T_world_from_body)
{
  const PelSample pose = { PEL_SAMPLE_POSE, time_ns, .T_world_from_body = T_world_from_body };
  push (recorder, (Item){ .kind = ITEM_TRUTH, .sample = pose });
}

void
pel_recorder_mark_shed (PelRecorder *recorder, int64_t frame_ns)
{
  push (recorder, mark (PEL_NOTE_SHED, frame_ns));
}

void
pel_recorder_add_event (PelRecorder *recorder, const PelEvent *event)
{
  g_return_if_fail (event->rig != NULL || event->kind == PEL_EVENT_RESET);
  const PelNote note = { (int) event->kind, event->frame_ns,
                         event->rig != NULL ? pel_recording_rig (event->rig) : NULL };
  push (recorder, (Item){ .kind = ITEM_NOTE, .note = note });
}

PelRecorderStatus
pel_recorder_status (PelRecorder *recorder)
{
  PEL_LOCKED (&recorder->monitor);
  return recorder->status;
}

void
pel_recorder_stop (PelRecorder *recorder)
{
  PEL_LOCKED (&recorder->monitor);
  recorder->stopping = true;
  pel_monitor_wake (&recorder->monitor);
}

bool
pel_recorder_finish (PelRecorder *recorder, GError **error)
{
  pel_recorder_stop (recorder);
  PEL_LOCKED (&recorder->monitor);
  while (!recorder->status.finished)
    pel_monitor_wait (&recorder->monitor);
  if (recorder->error != NULL)
    g_propagate_error (error, g_error_copy (recorder->error));
  return recorder->error == NULL;
}
