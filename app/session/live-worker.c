/* The worker's side of a session on a live rig. It holds the lock except while it waits for samples
 * or computes. */
#include "app/session/live-run.h"
#include "app/session/session-private.h"
#include "estimator/text.h"

/* After this long without a frame, the frame rate reads zero. */
#define IDLE_US 1000000
#define LATENCY_SMOOTHING 0.1

typedef struct {
  PelSession *session;
  PelLiveRun *run;
  bool is_recording; /* the run feeds the session's recorder */
  PelMeter meter;
  int64_t last_frame_us;
  PelSetup tracked; /* the last setup that the front end was given */
} Worker;

static PelTape *
tape_of (const Worker *worker)
{
  return pel_pipeline_tape (pel_live_run_pipeline (worker->run));
}

static void
drop_rerun (Worker *worker)
{
  PelSession *session = worker->session;
  if (session->ghost_is_running)
    pel_session_empty_slot (session, PEL_SLOT_GHOST);
  pel_session_order (session, PEL_SLOT_CURRENT, NULL, NULL);
  pel_session_report (session, &session->rerun, NULL);
}

static void
change_from_now (Worker *worker)
{
  PelSession *session = worker->session;
  drop_rerun (worker);
  worker->tracked = session->setup;
  pel_live_run_change (worker->run, &session->setup, session->restart);
}

static void
take_settings (Worker *worker)
{
  PelSession *session = worker->session;
  const PelSourceInfo *info = &session->source->info;
  if (!session->reruns_live || session->restart || session->recorder != NULL
      || session->status.lack != PEL_LACK_NOTHING
      || !pel_setup_same_tracks (&session->setup, &worker->tracked, info)) {
    change_from_now (worker);
  } else if (!pel_setup_same (&session->setup, session->current_setup, info)) {
    pel_session_leave_ghost (session);
    pel_session_order (session, PEL_SLOT_CURRENT, &session->setup, tape_of (worker));
  }
  pel_session_label (session, &session->setup, tape_of (worker));
  session->restart = session->settings_changed = false;
}

static void
adopt (Worker *worker)
{
  PelSession *session = worker->session;
  /* It was too slow to keep ahead of what the tape drops. */
  if (pel_run_is_overtaken (session->finished) || pel_run_totals (session->finished)->frames == 0) {
    change_from_now (worker);
    return;
  }
  pel_session_discard_run (session,
                           pel_live_run_adopt (worker->run, g_steal_pointer (&session->finished)));
  const PelPipeline *pipeline = pel_live_run_pipeline (worker->run);
  pel_meter_skip (&worker->meter, pel_pipeline_totals (pipeline));
  pel_session_report (session, &session->run, pel_pipeline_run (pipeline));
  pel_session_report (session, &session->rerun, NULL);
}

static void
tend_recorder (Worker *worker)
{
  PelSession *session = worker->session;
  PelRecordingStatus *recording = &session->status.recording;
  recording->file = pel_recorder_status (session->recorder);
  if (recording->file.failed)
    recording->state = PEL_RECORDING_CLOSING;

  if (recording->state == PEL_RECORDING_ON && !worker->is_recording) {
    pel_live_run_start_recording (worker->run, session->recorder, &session->recording_setup);
    worker->is_recording = true;
    worker->meter = (PelMeter){ 0 };
    worker->tracked = session->recording_setup;
    session->status.is_looking_back = false;
    drop_rerun (worker);
    pel_session_label (session, &session->setup, tape_of (worker));
  }
  if (worker->is_recording)
    recording->shed_frames = pel_live_run_figures (worker->run)->recorded_shed_frames;
  if (recording->state != PEL_RECORDING_CLOSING)
    return;
  pel_live_run_stop_recording (worker->run);
  worker->is_recording = false;
  pel_recorder_stop (session->recorder);
  if (recording->file.finished) {
    g_clear_pointer (&session->recorder, pel_recorder_free);
    recording->state = PEL_RECORDING_OFF;
  }
}

static void
take_wishes (Worker *worker)
{
  PelSession *session = worker->session;
  if (session->recorder != NULL)
    tend_recorder (worker);
  if (session->restart || session->settings_changed)
    take_settings (worker);
  if (session->finished != NULL)
    adopt (worker);
}

static void
report_frame (Worker *worker, const PelSnapshot *snapshot)
{
  PelSession *session = worker->session;
  PelSessionStatus *status = &session->status;
  const PelPipeline *pipeline = pel_live_run_pipeline (worker->run);
  pel_meter_count (&worker->meter, pel_pipeline_totals (pipeline), status);
  pel_session_report (session, &session->run, pel_pipeline_run (pipeline));
  if (!status->is_looking_back)
    pel_session_show_frame (session, pel_pipeline_totals (pipeline)->last_frame_ns,
                            snapshot->image);
  const double latency_ms = 1e-3 * (double) pel_live_run_figures (worker->run)->latency_us;
  const double weight = status->latency_ms > 0 ? LATENCY_SMOOTHING : 1;
  status->latency_ms += weight * (latency_ms - status->latency_ms);
  worker->last_frame_us = g_get_monotonic_time ();
}

static void
report_rig (Worker *worker, const PelLiveStatus *live)
{
  PelSession *session = worker->session;
  PelSessionStatus *status = &session->status;
  const PelSourceInfo *info = &session->source->info;
  status->live = *live;
  status->position_s = status->duration_s = pel_seconds (pel_host_time_ns () - info->start_ns);
  for (const PelLiveDevice *device = live->devices; device < live->devices + live->device_count;
       device++) {
    if (device->role == PEL_ROLE_CAMERA)
      status->camera_hz = device->status.rate_hz;
    if (device->role == PEL_ROLE_IMU)
      status->imu_hz = device->status.rate_hz;
  }
  if (g_get_monotonic_time () - worker->last_frame_us > IDLE_US)
    status->processed_fps = status->latency_ms = 0;

  const PelLiveRunFigures *figures = pel_live_run_figures (worker->run);
  g_autofree char *message = NULL;
  status->lack = pel_setup_lack (&session->setup, info->inputs, figures->width_px,
                                 figures->height_px, &message);
  pel_text_copy (status->lack_message, message != NULL ? message : "", PEL_MESSAGE_SIZE);
  pel_session_changed (session);
}

static void
feed_taps (const PelSample *sample, void *data)
{
  PelSession *session = data;
  PEL_LOCKED (&session->monitor);
  for (guint i = session->taps != NULL ? session->taps->len : 0; i-- > 0;)
    if (!pel_tap_put (session->taps->pdata[i], sample))
      g_ptr_array_remove_index_fast (session->taps, i);
}

void
pel_session_work_live (PelSession *session)
{
  PelLiveRun *run =
      pel_live_run_new (session->source, &session->setup, pel_session_limits (session));
  pel_live_run_observe (run, feed_taps, session);
  Worker worker = { .session = session, .run = run, .tracked = session->setup };
  pel_session_label (session, &session->setup, tape_of (&worker));
  while (!session->closing) {
    take_wishes (&worker);
    pel_monitor_unlock (&session->monitor);
    g_autoptr (PelSnapshot) snapshot = pel_live_run_step (run);
    PelLiveStatus live = { 0 };
    pel_live_status (session->source, &live);
    pel_monitor_lock (&session->monitor);
    if (snapshot != NULL)
      report_frame (&worker, snapshot);
    report_rig (&worker, &live);
  }
  pel_live_run_free (run);
}
