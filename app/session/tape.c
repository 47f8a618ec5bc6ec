#include "app/session/tape.h"

#include "app/session/log.h"

#include <stdatomic.h>
#include <string.h>

/* Enough for the seconds by which a live truth can run ahead of the frames. */
#define MIN_TRUTH_BYTES (1 << 20)

typedef struct {
  PelTapeFrame frame;
  PelFeatures features; /* stored only up to its count */
} FrameRecord;

struct PelTape {
  atomic_int references;
  PelSourceInfo info; /* borrows what it points to */
  PelSource *source;
  PelLog *frames, *samples, *truth;
  /* Each is stored after the sample that it speaks of. */
  _Atomic int64_t newest_ns, newest_imu_ns;
  atomic_bool is_finished;
};

PelTape *
pel_tape_new (const PelSourceInfo *info, size_t max_bytes)
{
  const PelSourceInfo live = { .is_live = true,
                               .inputs = info->inputs,
                               .start_ns = info->start_ns };
  PelTape *tape = g_new (PelTape, 1);
  /* At 200 corners, 20 frames and 200 IMU samples a second, frames and samples last about as long.
   */
  *tape = (PelTape){
    .references = 1,
    .info = info->is_live ? live : *info,
    .frames = pel_log_new (max_bytes / 8 * 5),
    .samples = pel_log_new (max_bytes / 8 * 2),
    .truth = pel_log_new (MAX (max_bytes / 8, MIN_TRUTH_BYTES)),
    .newest_ns = INT64_MIN,
    .newest_imu_ns = INT64_MIN,
  };
  return tape;
}

void
pel_tape_keep_source (PelTape *tape, PelSource *source)
{
  tape->source = pel_source_ref (source);
}

PelTape *
pel_tape_ref (PelTape *tape)
{
  atomic_fetch_add (&tape->references, 1);
  return tape;
}

void
pel_tape_unref (PelTape *tape)
{
  if (atomic_fetch_sub (&tape->references, 1) != 1)
    return;
  pel_log_unref (tape->frames);
  pel_log_unref (tape->samples);
  pel_log_unref (tape->truth);
  g_clear_pointer (&tape->source, pel_source_free);
  g_free (tape);
}

const PelSourceInfo *
pel_tape_info (const PelTape *tape)
{
  return &tape->info;
}

int64_t
pel_tape_first_frame (PelTape *tape)
{
  const int64_t first_sample = pel_log_first (tape->samples);
  int64_t low = pel_log_first (tape->frames), high = pel_log_end (tape->frames);
  while (low < high) {
    const int64_t middle = low + (high - low) / 2;
    PelTapeFrame frame;
    if (pel_tape_read_frame (tape, middle, &frame, NULL) && frame.first_sample >= first_sample)
      high = middle;
    else
      low = middle + 1;
  }
  return low;
}

int64_t
pel_tape_frame_end (PelTape *tape)
{
  return pel_log_end (tape->frames);
}

bool
pel_tape_has_dropped (PelTape *tape, int64_t frame, int64_t sample)
{
  return frame < pel_log_first (tape->frames) || sample < pel_log_first (tape->samples);
}

int64_t
pel_tape_nearest_frame (PelTape *tape, int64_t time_ns, int64_t *found_ns)
{
  return pel_log_nearest (tape->frames, time_ns, found_ns);
}

static size_t
features_size (const PelFeatures *features)
{
  return offsetof (PelFeatures, items) + (size_t) features->count * sizeof *features->items;
}

bool
pel_tape_read_frame (PelTape *tape, int64_t index, PelTapeFrame *frame, PelFeatures *features)
{
  FrameRecord record;
  if (pel_log_read (tape->frames, index, &record, features != NULL ? sizeof record : sizeof *frame)
      == 0)
    return false;
  *frame = record.frame;
  if (features != NULL)
    memcpy (features, &record.features, features_size (&record.features));
  return true;
}

bool
pel_tape_read_sample (PelTape *tape, int64_t index, PelSample *sample)
{
  return pel_log_read (tape->samples, index, sample, sizeof *sample) > 0;
}

bool
pel_tape_read_truth (PelTape *tape, int64_t index, PelSample *pose)
{
  return pel_log_read (tape->truth, index, pose, sizeof *pose) > 0;
}

bool
pel_tape_has_imu (PelTape *tape, int64_t needed_ns)
{
  return tape->is_finished || tape->newest_imu_ns >= needed_ns
         || tape->newest_ns > needed_ns + PEL_MAX_IMU_WAIT_NS;
}

int64_t
pel_tape_add_sample (PelTape *tape, const PelSample *sample)
{
  const bool is_imu = sample->kind == PEL_SAMPLE_IMU;
  const size_t size = is_imu ? offsetof (PelSample, imu) + sizeof sample->imu : sizeof *sample;
  PelSample bare = *sample;
  if (bare.kind == PEL_SAMPLE_IMAGE)
    bare.image = NULL;
  pel_log_append (tape->samples, sample->time_ns, g_memdup2 (&bare, size), size);
  if (sample->time_ns > tape->newest_ns)
    tape->newest_ns = sample->time_ns;
  if (is_imu)
    tape->newest_imu_ns = sample->time_ns;
  return pel_log_end (tape->samples) - 1;
}

void
pel_tape_add_truth (PelTape *tape, const PelSample *pose)
{
  pel_log_append (tape->truth, pose->time_ns, g_memdup2 (pose, sizeof *pose), sizeof *pose);
  pel_log_trim (tape->truth, INT64_MAX);
}

void
pel_tape_add_frame (PelTape *tape, const PelTapeFrame *frame, const PelFeatures *features)
{
  PelTapeFrame complete = *frame;
  complete.truth_end = pel_log_end (tape->truth);
  const size_t size = offsetof (FrameRecord, features) + features_size (features);
  char *record = g_malloc (size);
  memcpy (record, &complete, sizeof complete);
  memcpy (record + offsetof (FrameRecord, features), features, features_size (features));
  pel_log_append (tape->frames, frame->time_ns, record, size);
}

void
pel_tape_finish (PelTape *tape)
{
  tape->is_finished = true;
}

void
pel_tape_trim (PelTape *tape, int64_t needed_frame, int64_t needed_sample)
{
  pel_log_trim (tape->frames, needed_frame);
  pel_log_trim (tape->samples, needed_sample);
}
