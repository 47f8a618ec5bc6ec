/* The worker's side of a session. It holds the lock except while it reads or computes. */
#include "app/session/feeder.h"
#include "app/session/session-private.h"

/* A longer gap between frames is played as this long. */
#define MAX_GAP_S 2.0
/* Playback catches up on this much delay, and forgives the rest. */
#define MAX_LATE_US 100000
#define METER_PERIOD_US 500000

typedef struct {
  PelTotals totals;
  int64_t wall_us;
} Mark;

typedef struct {
  PelSession *session;
  PelPipeline *pipeline;
  PelFeeder *feeder;
  bool has_frame;
  int64_t frame_ns;
  int64_t due_us;    /* when the last frame was due; 0 after a pause */
  Mark older, newer; /* rates are measured from the older */
} Worker;

static void
copy_message (char buffer[PEL_MESSAGE_SIZE], const GError *error)
{
  const char *end;
  g_strlcpy (buffer, error->message, PEL_MESSAGE_SIZE);
  g_utf8_validate (buffer, -1, &end);
  buffer[end - buffer] = '\0';
}

static void
fail (PelSession *session, const GError *error)
{
  session->failed = true;
  session->playing = false;
  copy_message (session->status.failure, error);
  pel_session_changed (session);
}

static bool
open_source (PelSession *session)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (PelSource) source =
      pel_source_open_cancellable (session->location, session->cancellable, &error);
  PEL_LOCKED (&session->monitor);
  if (source == NULL
      || !pel_setup_resolve (&session->setup, &source->info, session->rig, session->asked_method,
                             &error)) {
    fail (session, error);
    return false;
  }
  session->source = g_steal_pointer (&source);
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
begin_run (Worker *worker)
{
  PelSession *session = worker->session;
  const PelSetup setup = session->setup;
  const int64_t from_ns = session->from_ns;
  session->restart = session->settings_changed = false;

  pel_monitor_unlock (&session->monitor);
  end_run (worker);
  *worker = (Worker){
    .session = session,
    .feeder = pel_feeder_new (session->source, from_ns, INT64_MAX),
    .pipeline = pel_pipeline_new (&session->source->info, &setup, PEL_HISTORY_FRAMES),
  };
  pel_monitor_lock (&session->monitor);
}

static void
take_settings (Worker *worker)
{
  PelSession *session = worker->session;
  const PelSettings settings = session->setup.settings;
  session->settings_changed = false;

  pel_monitor_unlock (&session->monitor);
  pel_pipeline_configure (worker->pipeline, &settings);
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

  worker->has_frame = feed == PEL_FEED_FRAME;
  if (feed == PEL_FEED_SKIPPED) {
    session->status.skipped++;
    copy_message (session->status.last_skipped, error);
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
measure_rates (Worker *worker, const PelTotals *totals, PelSessionStatus *status)
{
  const Mark now = { *totals, g_get_monotonic_time () };
  const PelTotals *then = &worker->older.totals;
  const double frames = (double) (totals->frames - then->frames);
  status->frontend_ms = 1e3 * (totals->frontend_s - then->frontend_s) / frames;
  status->filter_ms = 1e3 * (totals->filter_s - then->filter_s) / frames;
  if (then->frames > 0) {
    const double span_s = pel_seconds (totals->last_frame_ns - then->last_frame_ns);
    status->camera_hz = frames / span_s;
    status->imu_hz = (double) (totals->imu_samples - then->imu_samples) / span_s;
  }
  if (worker->older.wall_us == 0) {
    worker->older = worker->newer = now;
    return;
  }
  status->processed_fps = 1e6 * frames / (double) MAX (now.wall_us - worker->older.wall_us, 1);
  if (now.wall_us - worker->newer.wall_us >= METER_PERIOD_US) {
    worker->older = worker->newer;
    worker->newer = now;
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
  double ate_rmse_m = 0;
  const bool has_score = pel_score_ate (pel_pipeline_score (worker->pipeline), &ate_rmse_m);
  pel_monitor_lock (&session->monitor);
  if (session->restart)
    return;

  const PelTotals *totals = pel_pipeline_totals (worker->pipeline);
  PelSessionStatus *status = &session->status;
  status->position_s = pel_seconds (totals->last_frame_ns - session->source->info.start_ns);
  status->frames = totals->frames;
  status->poses = totals->poses;
  status->resets = totals->resets;
  status->has_score = has_score;
  status->ate_rmse_m = ate_rmse_m;
  measure_rates (worker, totals, status);
  g_clear_pointer (&session->snapshot, pel_snapshot_unref);
  session->snapshot = g_steal_pointer (&snapshot);
  pel_session_changed (session);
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
  worker->older = (Mark){ .totals = *pel_pipeline_totals (worker->pipeline) };
  pel_monitor_wait (&worker->session->monitor);
}

void *
pel_session_work (void *data)
{
  PelSession *session = data;
  if (!open_source (session))
    return NULL;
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
