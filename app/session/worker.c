/* The worker's side of a session. It holds the lock except while it reads or computes. */
#include "app/session/feeder.h"
#include "app/session/session-private.h"
#include "devices/live/live.h"
#include "estimator/text.h"

/* A longer gap between frames is played as this long. */
#define MAX_GAP_S 2.0
/* Playback catches up on this much delay, and forgives the rest. */
#define MAX_LATE_US 100000

typedef struct {
  PelSession *session;
  PelPipeline *pipeline;
  PelFeeder *feeder;
  bool has_frame;
  int64_t frame_ns;
  int64_t due_us; /* when the last frame was due; 0 after a pause */
  PelMeter meter;
  const PelRig *recorded_rig; /* the last that the session was told of */
} Worker;

static void
fail (PelSession *session, const GError *error)
{
  session->failed = true;
  session->playing = false;
  pel_text_copy (session->status.failure, error->message, PEL_MESSAGE_SIZE);
  pel_session_changed (session);
}

static bool
open_source (PelSession *session)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (PelSource) source = g_steal_pointer (&session->given_source);
  if (session->location != NULL)
    source = pel_source_open_cancellable (session->location, session->cancellable, &error);
  else if (source == NULL)
    source = pel_live_open (session->rig, &error);
  PEL_LOCKED (&session->monitor);
  if (source == NULL
      || !pel_setup_resolve (&session->setup, &source->info, session->rig, session->asked_method,
                             &error)) {
    fail (session, error);
    return false;
  }
  session->source = g_steal_pointer (&source);
  session->status.is_live = session->source->info.is_live;
  if (session->status.is_live)
    pel_session_changed (session);
  else
    pel_session_restart (session, session->source->info.start_ns);
  return true;
}

static void
end_run (Worker *worker)
{
  g_clear_pointer (&worker->feeder, pel_feeder_free);
  g_clear_pointer (&worker->pipeline, pel_pipeline_free);
}

static void
follow (PelSession *session, const PelRig *recorded_rig)
{
  pel_setup_follow (&session->setup, recorded_rig);
  session->setup_serial += recorded_rig != NULL;
}

static void
begin_run (Worker *worker)
{
  PelSession *session = worker->session;
  follow (session, session->source->info.rig);
  const PelSetup setup = session->setup;
  const int64_t from_ns = session->from_ns;
  session->restart = session->settings_changed = false;

  pel_monitor_unlock (&session->monitor);
  end_run (worker);
  *worker = (Worker){
    .session = session,
    .feeder = pel_feeder_new (session->source, from_ns, INT64_MAX),
    .pipeline = pel_pipeline_new (&session->source->info, &setup, PEL_FULL_HISTORY),
    .recorded_rig = session->source->info.rig,
  };
  pel_monitor_lock (&session->monitor);
}

static void
take_settings (Worker *worker)
{
  PelSession *session = worker->session;
  pel_setup_follow (&session->setup, worker->recorded_rig);
  const PelSetup setup = session->setup;
  session->settings_changed = false;

  pel_monitor_unlock (&session->monitor);
  pel_pipeline_change (worker->pipeline, &setup, false);
  pel_monitor_lock (&session->monitor);
  /* Another time offset may need more of the IMU. */
  worker->has_frame = false;
}

static void
fetch_frame (Worker *worker)
{
  PelSession *session = worker->session;
  g_autoptr (GError) error = NULL;
  pel_monitor_unlock (&session->monitor);
  const PelFeed feed =
      pel_feeder_feed (worker->feeder, worker->pipeline, &worker->frame_ns, &error);
  pel_monitor_lock (&session->monitor);
  if (session->restart)
    return;

  if (worker->recorded_rig != pel_pipeline_recorded_rig (worker->pipeline)) {
    worker->recorded_rig = pel_pipeline_recorded_rig (worker->pipeline);
    follow (session, worker->recorded_rig);
  }
  worker->has_frame = feed == PEL_FEED_FRAME;
  if (feed == PEL_FEED_SKIPPED) {
    session->status.skipped++;
    pel_text_copy (session->status.last_skipped, error->message, PEL_MESSAGE_SIZE);
    pel_session_changed (session);
  } else if (feed == PEL_FEED_END) {
    session->ended = true;
    session->playing = false;
    session->status.position_s = session->status.duration_s;
    pel_session_changed (session);
  } else if (feed == PEL_FEED_FAILED) {
    fail (session, error);
  }
}

static void
process_frame (Worker *worker)
{
  PelSession *session = worker->session;
  session->steps = MAX (session->steps - 1, 0);
  worker->has_frame = false;

  pel_monitor_unlock (&session->monitor);
  g_autoptr (PelSnapshot) snapshot = pel_pipeline_process (worker->pipeline);
  pel_monitor_lock (&session->monitor);
  if (!session->restart)
    pel_session_publish (session, &worker->meter, worker->pipeline, g_steal_pointer (&snapshot));
}

/* Processes the frame in hand if it is due, and otherwise waits for that or for a new wish. */
static void
play_frame (Worker *worker)
{
  PelSession *session = worker->session;
  const int64_t now_us = g_get_monotonic_time ();
  int64_t due_us = now_us;
  if (worker->due_us != 0) {
    const int64_t gap_ns = worker->frame_ns - pel_pipeline_totals (worker->pipeline)->last_frame_ns;
    due_us =
        worker->due_us + llround (1e6 * fmin (pel_seconds (gap_ns), MAX_GAP_S) / session->speed);
  }
  if (due_us > now_us) {
    pel_monitor_wait_until (&session->monitor, due_us);
    return;
  }
  worker->due_us = MAX (due_us, now_us - MAX_LATE_US);
  process_frame (worker);
}

static void
rest (Worker *worker)
{
  worker->due_us = 0;
  worker->meter.older = (PelMark){ .totals = *pel_pipeline_totals (worker->pipeline) };
  pel_monitor_wait (&worker->session->monitor);
}

void *
pel_session_work (void *data)
{
  PelSession *session = data;
  if (!open_source (session))
    return NULL;
  if (session->source->info.is_live) {
    pel_session_work_live (session);
    return NULL;
  }
  Worker worker = { .session = session };
  pel_monitor_lock (&session->monitor);
  while (!session->closing) {
    const bool running = !session->ended && !session->failed;
    if (session->restart)
      begin_run (&worker);
    else if (session->settings_changed)
      take_settings (&worker);
    else if (running && !worker.has_frame)
      fetch_frame (&worker);
    else if (running && session->playing)
      play_frame (&worker);
    else if (running && session->steps > 0)
      process_frame (&worker);
    else
      rest (&worker);
  }
  pel_monitor_unlock (&session->monitor);
  end_run (&worker);
  return NULL;
}
