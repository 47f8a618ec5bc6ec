#include "app/session/stage.h"

#include "app/session/preview.h"

static bool
needs_preview (const PelStage *stage)
{
  return pel_setup_lack (&stage->setup, pel_tape_info (stage->tape)->inputs, stage->width_px,
                         stage->height_px, NULL)
         != PEL_LACK_NOTHING;
}

static void
begin_afresh (PelStage *stage)
{
  stage->is_preview = needs_preview (stage);
  stage->imu_ns = INT64_MIN;
  stage->class->configure (stage, true);
}

void
pel_stage_init (PelStage *stage, const PelStageClass *class, PelTape *tape, const PelSetup *setup)
{
  *stage = (PelStage){
    .class = class,
    .tape = pel_tape_ref (tape),
    .setup = *setup,
    .recorded_rig = pel_tape_info (tape)->rig,
  };
  begin_afresh (stage);
}

PelSettings
pel_stage_settings (const PelStage *stage)
{
  const PelSettings *settings = &stage->setup.settings;
  return stage->is_preview ? pel_preview_settings (settings, stage->width_px, stage->height_px)
                           : *settings;
}

void
pel_stage_change (PelStage *stage, const PelSetup *setup, bool reset)
{
  reset |= setup->method != stage->setup.method;
  stage->setup = *setup;
  if (reset || needs_preview (stage) != stage->is_preview)
    begin_afresh (stage);
  else
    stage->class->configure (stage, false);
}

/* A live camera's images can have any size, and another after it reconnects. */
static void
fit_size (PelStage *stage, const PelTapeFrame *frame)
{
  if (frame->width_px == stage->width_px && frame->height_px == stage->height_px)
    return;
  stage->width_px = frame->width_px;
  stage->height_px = frame->height_px;
  if (stage->is_preview || needs_preview (stage))
    begin_afresh (stage);
}

static void
repeat_event (PelStage *stage, const PelEvent *event)
{
  if (event->rig != NULL)
    stage->recorded_rig = event->rig;
  PelSetup setup = stage->setup;
  pel_setup_follow (&setup, event->rig);
  pel_stage_change (stage, &setup, event->kind == PEL_EVENT_RESET);
}

void
pel_stage_prepare (PelStage *stage, const PelTapeFrame *frame)
{
  pel_stage_drain (stage, frame->time_ns);
  fit_size (stage, frame);
  const GArray *events = pel_tape_info (stage->tape)->events;
  while (events != NULL && stage->next_event < events->len
         && g_array_index (events, PelEvent, stage->next_event).frame_ns <= frame->time_ns)
    repeat_event (stage, &g_array_index (events, PelEvent, stage->next_event++));
}

bool
pel_stage_can_feed (const PelStage *stage, int64_t needed_ns)
{
  return stage->is_preview || pel_tape_has_imu (stage->tape, needed_ns);
}

/* A later image stops it like any later sample, because a frame may be let go on its account. */
static void
take_samples (PelStage *stage, int64_t needed_ns, int64_t limit_ns, int64_t end_sample)
{
  PelSample sample;
  while (stage->imu_ns < needed_ns && stage->next_sample < end_sample
         && pel_tape_read_sample (stage->tape, stage->next_sample, &sample)
         && sample.time_ns <= limit_ns) {
    stage->next_sample++;
    if (sample.kind == PEL_SAMPLE_IMU)
      stage->imu_ns = sample.time_ns;
    if (sample.kind != PEL_SAMPLE_IMAGE)
      stage->class->take (stage, &sample);
  }
}

void
pel_stage_feed (PelStage *stage, const PelTapeFrame *frame, int64_t needed_ns)
{
  /* A preview does not wait, so only what came before its image is sure to be there. */
  take_samples (stage, needed_ns, needed_ns + PEL_MAX_IMU_WAIT_NS,
                stage->is_preview ? frame->own_sample : INT64_MAX);
}

void
pel_stage_drain (PelStage *stage, int64_t frame_ns)
{
  take_samples (stage, INT64_MAX, frame_ns - PEL_MAX_OFFSET_NS - 1, INT64_MAX);
}
