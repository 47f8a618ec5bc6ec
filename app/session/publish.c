/* How runs and frames are reported, and the snapshot that the owner gets from that. */
#include "app/session/moments.h"
#include "app/session/session-private.h"

#include <string.h>

#define METER_PERIOD_US 500000

void
pel_meter_count (PelMeter *meter, const PelTotals *totals, PelSessionStatus *status)
{
  const PelMark now = { *totals, ++meter->shown, g_get_monotonic_time () };
  const PelTotals *then = &meter->older.totals;
  const double frames = (double) (totals->frames - then->frames);
  if (frames > 0) { /* else they were all shown from the history */
    status->frontend_ms = 1e3 * (totals->frontend_s - then->frontend_s) / frames;
    status->filter_ms = 1e3 * (totals->filter_s - then->filter_s) / frames;
  }
  if (frames > 0 && then->frames > 0) {
    const double span_s = pel_seconds (totals->last_frame_ns - then->last_frame_ns);
    status->camera_hz = frames / span_s;
    status->imu_hz = (double) (totals->imu_samples - then->imu_samples) / span_s;
  }
  if (meter->older.wall_us == 0) {
    meter->older = meter->newer = now;
    return;
  }
  status->processed_fps = 1e6 * (double) (now.shown - meter->older.shown)
                          / (double) MAX (now.wall_us - meter->older.wall_us, 1);
  if (now.wall_us - meter->newer.wall_us >= METER_PERIOD_US) {
    meter->older = meter->newer;
    meter->newer = now;
  }
}

void
pel_meter_skip (PelMeter *meter, const PelTotals *totals)
{
  meter->older = (PelMark){ .totals = *totals };
}

PelProgress
pel_progress_copy (const PelProgress *progress)
{
  if (progress->head != NULL) {
    pel_snapshot_ref (progress->head);
    pel_log_ref (progress->moments);
    pel_tape_ref (progress->tape);
  }
  return *progress;
}

void
pel_progress_clear (PelProgress *progress)
{
  g_clear_pointer (&progress->head, pel_snapshot_unref);
  g_clear_pointer (&progress->moments, pel_log_unref);
  g_clear_pointer (&progress->tape, pel_tape_unref);
}

static void
free_progress (void *progress)
{
  pel_progress_clear (progress);
  g_free (progress);
}

static PelProgress
progress_of (const PelRun *run)
{
  const PelHistory *history = run != NULL ? pel_run_history (run) : NULL;
  if (history == NULL || pel_history_head (history) == NULL)
    return (PelProgress){ 0 };
  PelProgress progress = {
    .head = pel_history_head (history),
    .moments = pel_history_moments (history),
    .tape = pel_run_tape (run),
    .totals = *pel_run_totals (run),
  };
  progress.has_score = pel_score_ate (pel_history_score (history), &progress.ate_rmse_m);
  return pel_progress_copy (&progress);
}

void
pel_compared_run_set (PelComparedRun *compared, PelSnapshot *head, const PelTotals *totals)
{
  g_autoptr (PelSnapshot) old = compared->snapshot;
  compared->snapshot = head != NULL ? pel_snapshot_ref (head) : NULL;
  compared->has_summary &= head != NULL;
  compared->filter_ms = 1e3 * totals->filter_s / (double) MAX (totals->frames, 1);
}

const PelProgress *
pel_session_lead (const PelSession *session)
{
  return session->rerun.head != NULL && !session->status.is_live ? &session->rerun : &session->run;
}

const PelProgress *
pel_session_run_at_moment (const PelSession *session)
{
  const PelProgress *lead = pel_session_lead (session);
  return lead->totals.last_frame_ns >= session->shown_ns || session->run.head == NULL
             ? lead
             : &session->run;
}

static void
outdate_snapshot (PelSession *session)
{
  g_clear_pointer (&session->snapshot, pel_snapshot_unref);
  pel_session_changed (session);
}

void
pel_session_report (PelSession *session, PelProgress *progress, const PelRun *run)
{
  PelProgress old = *progress;
  *progress = progress_of (run);
  const bool is_another = progress->moments != old.moments;
  session->ghost_is_running &= !is_another || progress != &session->run;

  PelComparedRun *runs = session->comparison.runs;
  const PelProgress *newest = session->rerun.head != NULL ? &session->rerun : &session->run;
  pel_compared_run_set (&runs[PEL_SLOT_CURRENT], newest->head, &newest->totals);
  if (session->ghost_is_running)
    pel_compared_run_set (&runs[PEL_SLOT_GHOST], session->run.head, &session->run.totals);
  outdate_snapshot (session);
  if (is_another)
    pel_session_discard (session, g_memdup2 (&old, sizeof old), free_progress);
  else
    pel_progress_clear (&old);
}

void
pel_session_show_frame (PelSession *session, int64_t frame_ns, PelImage *image)
{
  g_autoptr (PelImage) old = session->shown_image;
  session->shown_image = image != NULL ? pel_image_ref (image) : NULL;
  session->shown_ns = frame_ns;
  outdate_snapshot (session);
}

/* A re-run that has not reached the frame on show gives its own newest pose and map, under that
 * frame's corners. */
static PelSnapshot *
with_corners (const PelSnapshot *head, const PelSnapshot *moment)
{
  const int landmark_count = head->now.state.landmark_count;
  PelSnapshot *snapshot = pel_snapshot_derive (head, moment->corner_count, landmark_count);
  for (int i = 0; i < moment->corner_count; i++)
    snapshot->corners[i] = moment->corners[i];
  for (int i = 0; i < landmark_count; i++)
    snapshot->landmarks[i] = head->landmarks[i];
  return snapshot;
}

static PelSnapshot *
compose (const PelSession *session)
{
  const PelProgress *lead = pel_session_lead (session), *run = pel_session_run_at_moment (session);
  if (run == lead && lead->totals.last_frame_ns == session->shown_ns
      && lead->head->image == session->shown_image)
    return pel_snapshot_ref (lead->head);
  g_autoptr (PelSnapshot) moment =
      pel_moments_recall (run->moments, run->tape, run->head, session->shown_ns);
  PelSnapshot *snapshot =
      run == lead ? g_steal_pointer (&moment) : with_corners (lead->head, moment);
  if (session->shown_image != NULL)
    snapshot->image = pel_image_ref (session->shown_image);
  return snapshot;
}

PelSnapshot *
pel_session_get_snapshot (PelSession *session)
{
  PEL_LOCKED (&session->monitor);
  if (session->snapshot == NULL && pel_session_lead (session)->head != NULL)
    session->snapshot = compose (session);
  return session->snapshot != NULL ? pel_snapshot_ref (session->snapshot) : NULL;
}

static PelSessionState
state_of (const PelSession *session)
{
  if (session->failed)
    return PEL_SESSION_FAILED;
  if (session->source == NULL)
    return PEL_SESSION_OPENING;
  if (session->ended)
    return PEL_SESSION_ENDED;
  return session->playing || session->status.is_live ? PEL_SESSION_PLAYING : PEL_SESSION_PAUSED;
}

static void
describe_lead (const PelSession *session, PelSessionStatus *status)
{
  const PelProgress *lead = pel_session_lead (session);
  status->frames = lead->totals.frames;
  status->poses = lead->totals.poses;
  status->resets = lead->totals.resets;
  status->has_score = lead->has_score;
  status->ate_rmse_m = lead->ate_rmse_m;
  status->moment_ns = session->shown_ns + pel_session_offset_ns (session);
  if (!status->is_live || status->is_looking_back)
    status->position_s = session->ended
                             ? status->duration_s
                             : pel_seconds (session->shown_ns - session->source->info.start_ns);
}

static void
describe_rerun (const PelSession *session, PelSessionStatus *status)
{
  const bool is_asked = session->settings_changed && (!status->is_live || session->reruns_live);
  status->is_rerunning = is_asked || pel_session_is_ordered (session) || session->is_catching_up;
  const PelTotals *done = &session->rerun.totals;
  const int64_t whole_ns = session->run.totals.last_frame_ns - done->first_frame_ns;
  if (done->frames > 0 && whole_ns > 0)
    status->rerun_fraction =
        fmin (1, (double) (done->last_frame_ns - done->first_frame_ns) / (double) whole_ns);
}

void
pel_session_get_status (PelSession *session, PelSessionStatus *status)
{
  PEL_LOCKED (&session->monitor);
  *status = session->status;
  status->state = state_of (session);
  status->speed = status->is_live ? 1 : session->speed;
  status->setup_serial = session->setup_serial;
  status->is_seeking = session->seeking;
  if (status->state != PEL_SESSION_PLAYING)
    status->processed_fps = 0;
  if (session->source != NULL) {
    describe_lead (session, status);
    describe_rerun (session, status);
  }
}
