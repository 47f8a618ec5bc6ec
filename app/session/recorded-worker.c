/* The worker's side of a session on a recording. A frame that has been estimated is shown from the
 * history; beyond those, the pipeline goes on. */
#include "app/session/feeder.h"
#include "app/session/pictures.h"
#include "app/session/session-private.h"
#include "estimator/text.h"

/* A longer gap between frames is played as this long. */
#define MAX_GAP_S 2.0
/* The last frame of a loop is shown this long. */
#define LOOP_GAP_S 0.05
/* Playback catches up on this much delay, and forgives the rest. */
#define MAX_LATE_US 100000

typedef struct {
  PelSession *session;
  PelPictures *pictures;
  GArray *stamps_ns; /* of the frames that have been estimated, by this run or an earlier one */
  guint next;        /* the one after the frame on show */
  int64_t due_us;    /* when that frame was due; 0 after a pause */
  PelMeter meter;

  PelPipeline *pipeline;
  PelFeeder *feeder;
  PelSetup tracked, ordered; /* what the front end began with, and the newest run */
  bool has_frame, is_exhausted;
  int64_t frame_ns, skipped;
  GError *failure;
  const PelRig *recorded_rig; /* the last that the session was told of */
} Worker;

static int64_t
stamp_at (const Worker *worker, guint index)
{
  return g_array_index (worker->stamps_ns, int64_t, index);
}

static bool
has_estimated (const Worker *worker, int64_t frame_ns)
{
  return worker->stamps_ns->len > 0 && frame_ns <= stamp_at (worker, worker->stamps_ns->len - 1);
}

static void
follow (Worker *worker, const PelRig *recorded_rig)
{
  PelSession *session = worker->session;
  worker->recorded_rig = recorded_rig;
  pel_setup_follow (&session->setup, recorded_rig);
  session->setup_serial += recorded_rig != NULL;
}

/* Goes back to the first image, with the setup in `ordered`. */
static void
begin_pipeline (Worker *worker)
{
  PelSession *session = worker->session;
  const int64_t from_ns = session->from_ns;
  const PelHistoryLimits limits = pel_session_limits (session);
  worker->tracked = worker->ordered;
  worker->has_frame = worker->is_exhausted = false;
  worker->skipped = 0;
  g_clear_error (&worker->failure);
  pel_session_order (session, PEL_SLOT_CURRENT, NULL, NULL);
  pel_session_discard (session, worker->pipeline, (GDestroyNotify) pel_pipeline_free);
  worker->pipeline = pel_pipeline_new (&session->source->info, &worker->ordered, limits);
  pel_tape_keep_source (pel_pipeline_tape (worker->pipeline), session->source);
  pel_session_label (session, &worker->ordered, pel_pipeline_tape (worker->pipeline));

  pel_monitor_unlock (&session->monitor);
  g_clear_pointer (&worker->feeder, pel_feeder_free);
  worker->feeder = pel_feeder_new (session->source, from_ns, INT64_MAX);
  pel_monitor_lock (&session->monitor);
}

static void
restart (Worker *worker)
{
  PelSession *session = worker->session;
  session->restart = session->settings_changed = false;
  follow (worker, session->source->info.rig);
  worker->ordered = session->setup;
  g_array_set_size (worker->stamps_ns, 0);
  worker->next = 0;
  worker->due_us = 0;
  worker->meter = (PelMeter){ 0 };
  begin_pipeline (worker);
}

static void
reread (Worker *worker)
{
  worker->session->is_catching_up = worker->session->status.rereads_images = true;
  begin_pipeline (worker);
}

static void
take_settings (Worker *worker)
{
  PelSession *session = worker->session;
  const PelSourceInfo *info = &session->source->info;
  session->settings_changed = false;
  pel_session_changed (session);
  pel_setup_follow (&session->setup, worker->recorded_rig);
  PelSetup setup;
  pel_session_starting_setup (session, &setup);
  if (pel_setup_same (&setup, &worker->ordered, info))
    return;
  worker->ordered = setup;
  pel_session_leave_ghost (session);
  PelTape *tape = pel_pipeline_tape (worker->pipeline);
  if (!pel_setup_same_tracks (&setup, &worker->tracked, info)
      || pel_tape_has_dropped (tape, 0, 0)) {
    reread (worker);
    return;
  }
  pel_session_label (session, &setup, tape);
  pel_session_order (session, PEL_SLOT_CURRENT, &setup, tape);
}

static void
adopt (Worker *worker)
{
  PelSession *session = worker->session;
  if (pel_run_is_overtaken (session->finished)) {
    reread (worker);
    return;
  }
  pel_session_discard_run (
      session, pel_pipeline_adopt (worker->pipeline, g_steal_pointer (&session->finished)));
  worker->has_frame = worker->is_exhausted = false;
  session->is_catching_up = true;
}

static void
fetch_frame (Worker *worker)
{
  PelSession *session = worker->session;
  if (worker->failure != NULL) {
    worker->has_frame = pel_pipeline_is_ready (worker->pipeline, &worker->frame_ns);
    worker->is_exhausted = !worker->has_frame;
    return;
  }
  g_autoptr (GError) error = NULL;
  pel_monitor_unlock (&session->monitor);
  const PelFeed feed =
      pel_feeder_feed (worker->feeder, worker->pipeline, &worker->frame_ns, &error);
  pel_monitor_lock (&session->monitor);
  if (session->restart)
    return;

  const PelRig *recorded_rig = pel_pipeline_recorded_rig (worker->pipeline);
  if (!session->is_catching_up && worker->recorded_rig != recorded_rig) {
    follow (worker, recorded_rig);
    pel_session_label (session, &worker->ordered, pel_pipeline_tape (worker->pipeline));
  }
  worker->has_frame = feed == PEL_FEED_FRAME;
  worker->is_exhausted = feed == PEL_FEED_END || feed == PEL_FEED_FAILED;
  if (feed == PEL_FEED_FAILED) {
    worker->failure = g_steal_pointer (&error);
  } else if (feed == PEL_FEED_SKIPPED && ++worker->skipped > session->status.skipped) {
    session->status.skipped = worker->skipped;
    pel_text_copy (session->status.last_skipped, error->message, PEL_MESSAGE_SIZE);
    pel_session_changed (session);
  }
}

/* NULL if the owner has restarted meanwhile. */
static PelSnapshot *
process (Worker *worker)
{
  worker->has_frame = false;
  pel_monitor_unlock (&worker->session->monitor);
  g_autoptr (PelSnapshot) snapshot = pel_pipeline_process (worker->pipeline);
  pel_monitor_lock (&worker->session->monitor);
  return worker->session->restart ? NULL : g_steal_pointer (&snapshot);
}

/* The images could not all be read again, so the run is now shorter than it was. */
static void
fall_short (Worker *worker, const PelTotals *totals)
{
  PelSession *session = worker->session;
  guint count = worker->stamps_ns->len;
  while (count > 0 && (totals->frames == 0 || stamp_at (worker, count - 1) > totals->last_frame_ns))
    count--;
  if (count == worker->stamps_ns->len)
    return;
  g_array_set_size (worker->stamps_ns, count);
  worker->next = count;
  session->ended = false;
  pel_session_show_frame (session, count > 0 ? totals->last_frame_ns : session->from_ns, NULL);
}

static void
catch_up (Worker *worker)
{
  PelSession *session = worker->session;
  const PelRun *run = pel_pipeline_run (worker->pipeline);
  if (worker->has_frame && has_estimated (worker, worker->frame_ns)) {
    g_autoptr (PelSnapshot) snapshot = process (worker);
    if (snapshot != NULL && !pel_session_is_ordered (session))
      pel_session_report (session, &session->rerun, run);
    return;
  }
  session->is_catching_up = session->status.rereads_images = false;
  if (worker->is_exhausted)
    fall_short (worker, pel_run_totals (run));
  pel_meter_skip (&worker->meter, pel_pipeline_totals (worker->pipeline));
  pel_session_report (session, &session->run, run);
  if (!pel_session_is_ordered (session))
    pel_session_report (session, &session->rerun, NULL);
}

static void
show_new_frame (Worker *worker)
{
  PelSession *session = worker->session;
  g_autoptr (PelSnapshot) snapshot = process (worker);
  if (snapshot == NULL)
    return;
  g_array_append_val (worker->stamps_ns, worker->frame_ns);
  worker->next = worker->stamps_ns->len;
  pel_meter_count (&worker->meter, pel_pipeline_totals (worker->pipeline), &session->status);
  pel_session_report (session, &session->run, pel_pipeline_run (worker->pipeline));
  pel_session_show_frame (session, worker->frame_ns, snapshot->image);
}

static void
show_old_frame (Worker *worker, guint index)
{
  PelSession *session = worker->session;
  if (index + 1 == worker->next)
    return;
  pel_monitor_unlock (&session->monitor);
  g_autoptr (PelImage) image = pel_pictures_get (worker->pictures, stamp_at (worker, index));
  pel_monitor_lock (&session->monitor);
  if (session->restart)
    return;
  worker->next = index + 1;
  pel_session_show_frame (session, stamp_at (worker, index), image);
}

static guint
nearest_stamp (const Worker *worker, int64_t time_ns)
{
  guint low = 0, high = worker->stamps_ns->len - 1;
  while (low < high) {
    const guint middle = low + (high - low) / 2;
    const int64_t before_ns = stamp_at (worker, middle);
    if (time_ns <= before_ns + (stamp_at (worker, middle + 1) - before_ns) / 2)
      high = middle;
    else
      low = middle + 1;
  }
  return low;
}

static void
conclude_seek (Worker *worker)
{
  PelSession *session = worker->session;
  const int64_t seek_ns = session->seek_ns;
  if (worker->stamps_ns->len > 0)
    show_old_frame (worker, nearest_stamp (worker, seek_ns));
  session->seeking &= session->seek_ns != seek_ns || session->restart;
  worker->due_us = session->playing ? g_get_monotonic_time () : 0;
  pel_session_changed (session);
}

static bool
has_next (const Worker *worker)
{
  return worker->next < worker->stamps_ns->len || worker->has_frame;
}

static void
show_next (Worker *worker)
{
  if (worker->next == worker->stamps_ns->len) {
    show_new_frame (worker);
    return;
  }
  show_old_frame (worker, worker->next);
  pel_meter_count (&worker->meter, pel_pipeline_totals (worker->pipeline),
                   &worker->session->status);
}

/* Shows the next frame if it is due, and otherwise waits for that or for a new wish. */
static void
play (Worker *worker)
{
  PelSession *session = worker->session;
  const int64_t next_ns =
      worker->next < worker->stamps_ns->len ? stamp_at (worker, worker->next) : worker->frame_ns;
  const PelInterval loop = pel_session_loop (session);
  const bool goes_round = session->looping && (!has_next (worker) || next_ns > loop.to_ns);
  const double wait_s =
      goes_round ? LOOP_GAP_S
                 : fmin (pel_seconds (next_ns - session->shown_ns), MAX_GAP_S) / session->speed;
  const int64_t now_us = g_get_monotonic_time ();
  const int64_t due_us = worker->due_us != 0 ? worker->due_us + llround (1e6 * wait_s) : now_us;
  if (due_us > now_us) {
    pel_monitor_wait_until (&session->monitor, due_us);
    return;
  }
  worker->due_us = MAX (due_us, now_us - MAX_LATE_US);
  if (goes_round)
    pel_session_go_to (session, MAX (loop.from_ns, session->from_ns));
  else
    show_next (worker);
}

static void
stop (Worker *worker)
{
  PelSession *session = worker->session;
  session->steps = 0;
  if (worker->failure != NULL) {
    pel_session_fail (session, worker->failure);
    return;
  }
  session->ended = true;
  session->playing = false;
  pel_session_changed (session);
}

static void
rest (Worker *worker)
{
  worker->due_us = 0;
  pel_meter_skip (&worker->meter, pel_pipeline_totals (worker->pipeline));
  pel_monitor_wait (&worker->session->monitor);
}

/* With the next frame in hand, if there is one. */
static void
move (Worker *worker)
{
  PelSession *session = worker->session;
  const bool is_stopped = session->ended || session->failed;
  const bool loops = session->looping && session->playing && worker->next > 0;
  if (session->seeking && worker->has_frame) {
    show_new_frame (worker);
  } else if (session->seeking) {
    conclude_seek (worker);
  } else if (!is_stopped && !has_next (worker) && !loops) {
    stop (worker);
  } else if (!is_stopped && session->playing) {
    play (worker);
  } else if (!is_stopped && session->steps > 0) {
    session->steps--;
    show_next (worker);
  } else {
    rest (worker);
  }
}

void
pel_session_work_recorded (PelSession *session)
{
  g_autofree Worker *worker = g_new0 (Worker, 1);
  worker->session = session;
  worker->pictures = pel_pictures_new_for_location (session->location, session->cancellable);
  worker->stamps_ns = g_array_new (false, false, sizeof (int64_t));
  while (!session->closing) {
    if (session->restart)
      restart (worker);
    else if (session->settings_changed)
      take_settings (worker);
    else if (session->finished != NULL)
      adopt (worker);
    else if (session->seeking && has_estimated (worker, session->seek_ns))
      conclude_seek (worker);
    else if (!worker->has_frame && !worker->is_exhausted)
      fetch_frame (worker);
    else if (session->is_catching_up)
      catch_up (worker);
    else
      move (worker);
  }
  pel_monitor_unlock (&session->monitor);
  g_clear_pointer (&worker->feeder, pel_feeder_free);
  g_clear_pointer (&worker->pipeline, pel_pipeline_free);
  g_clear_error (&worker->failure);
  g_array_unref (worker->stamps_ns);
  pel_pictures_free (worker->pictures);
  pel_monitor_lock (&session->monitor);
}
