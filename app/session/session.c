/* The owner's side of a session: it leaves wishes for the worker, and reads its reports. */
#include "app/session/session-private.h"

#include "devices/formats/rig-priors.h"

#include <string.h>

/* A seek stops this short of the end, so that there is a frame to show. */
#define SEEK_MARGIN_S 0.25
#define MIN_SPEED 1e-3

static gboolean
notify_owner (void *data)
{
  PelSession *session = data;
  if (session->notify != NULL)
    session->notify (session, session->user_data);
  return G_SOURCE_CONTINUE;
}

void
pel_session_changed (PelSession *session)
{
  pel_monitor_wake (&session->monitor);
  pel_bell_ring (session->notifier);
}

void
pel_session_restart (PelSession *session, int64_t from_ns)
{
  const PelSourceInfo *info = &session->source->info;
  session->restart = true;
  if (info->is_live)
    return;
  session->from_ns = from_ns;
  session->steps = session->playing ? 0 : 1;
  session->ended = session->failed = false;
  session->status = (PelSessionStatus){
    .position_s = pel_seconds (from_ns - info->start_ns),
    .duration_s = pel_seconds (info->end_ns - info->start_ns),
  };
  pel_session_changed (session);
}

static PelSession *
start (const char *location, PelSource *source, const PelRig *rig, const PelMethod *method,
       PelSessionNotify notify, void *user_data)
{
  PelSession *session = g_new (PelSession, 1);
  *session = (PelSession){
    .location = g_strdup (location),
    .given_source = source,
    .rig = rig != NULL ? pel_rig_copy (rig) : NULL,
    .asked_method = method,
    .cancellable = g_cancellable_new (),
    .notify = notify,
    .user_data = user_data,
    .notifier = pel_bell_new (notify_owner, session),
    .monitor = PEL_MONITOR_INIT,
    .speed = 1,
    .setup.method = method != NULL ? method : pel_method_at (0),
  };
  session->thread = pel_thread_start ("pelorus-session", pel_session_work, session);
  return session;
}

PelSession *
pel_session_new (const char *location, const PelRig *rig, const PelMethod *method,
                 PelSessionNotify notify, void *user_data)
{
  return start (location, NULL, rig, method, notify, user_data);
}

PelSession *
pel_session_new_live (const PelRig *rig, const PelMethod *method, PelSessionNotify notify,
                      void *user_data)
{
  return start (NULL, NULL, rig, method, notify, user_data);
}

PelSession *
pel_session_new_for_source (PelSource *source, PelSessionNotify notify, void *user_data)
{
  return start (NULL, source, NULL, NULL, notify, user_data);
}

void
pel_session_free (PelSession *session)
{
  pel_monitor_lock (&session->monitor);
  session->closing = true;
  pel_monitor_wake (&session->monitor);
  pel_monitor_unlock (&session->monitor);
  g_cancellable_cancel (session->cancellable);
  pthread_join (session->thread, NULL);

  g_clear_pointer (&session->recorder, pel_recorder_free);
  g_clear_pointer (&session->taps, g_ptr_array_unref);
  pel_bell_free (session->notifier);
  g_clear_pointer (&session->snapshot, pel_snapshot_unref);
  g_clear_pointer (&session->source, pel_source_free);
  g_clear_pointer (&session->rig, pel_rig_free);
  g_object_unref (session->cancellable);
  pel_monitor_clear (&session->monitor);
  g_free (session->location);
  g_free (session);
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

void
pel_session_get_status (PelSession *session, PelSessionStatus *status)
{
  PEL_LOCKED (&session->monitor);
  *status = session->status;
  status->state = state_of (session);
  status->speed = status->is_live ? 1 : session->speed;
  status->setup_serial = session->setup_serial;
  if (status->state != PEL_SESSION_PLAYING)
    status->processed_fps = 0;
}

PelSnapshot *
pel_session_get_snapshot (PelSession *session)
{
  PEL_LOCKED (&session->monitor);
  return session->snapshot != NULL ? pel_snapshot_ref (session->snapshot) : NULL;
}

const char *
pel_session_get_location (PelSession *session)
{
  return session->location;
}

const PelSourceInfo *
pel_session_get_info (PelSession *session)
{
  PEL_LOCKED (&session->monitor);
  return session->source != NULL ? &session->source->info : NULL;
}

void
pel_session_play (PelSession *session)
{
  PEL_LOCKED (&session->monitor);
  session->playing = true;
  session->steps = 0;
  if (session->source != NULL && (session->ended || session->failed))
    pel_session_restart (session, session->source->info.start_ns);
  pel_session_changed (session);
}

void
pel_session_pause (PelSession *session)
{
  PEL_LOCKED (&session->monitor);
  session->playing = false;
  if (session->status.frames == 0)
    session->steps = 1;
  pel_session_changed (session);
}

void
pel_session_step (PelSession *session)
{
  PEL_LOCKED (&session->monitor);
  session->playing = false;
  session->steps++;
  pel_session_changed (session);
}

void
pel_session_set_speed (PelSession *session, double speed)
{
  g_return_if_fail (speed > 0);
  PEL_LOCKED (&session->monitor);
  session->speed = fmax (speed, MIN_SPEED);
  pel_session_changed (session);
}

void
pel_session_seek (PelSession *session, double position_s)
{
  PEL_LOCKED (&session->monitor);
  g_return_if_fail (session->source != NULL);
  if (session->status.is_live)
    return;
  position_s = fmax (0, fmin (position_s, session->status.duration_s - SEEK_MARGIN_S));
  pel_session_restart (session, session->source->info.start_ns + pel_nanoseconds (position_s));
}

void
pel_session_reset (PelSession *session)
{
  PEL_LOCKED (&session->monitor);
  g_return_if_fail (session->source != NULL);
  pel_session_restart (session, session->source->info.start_ns);
}

const PelMethod *
pel_session_get_method (PelSession *session)
{
  PEL_LOCKED (&session->monitor);
  return session->setup.method;
}

bool
pel_session_check_method (PelSession *session, const PelMethod *method, GError **error)
{
  const PelSourceInfo *info = pel_session_get_info (session);
  g_return_val_if_fail (info != NULL, false);
  PEL_LOCKED (&session->monitor);
  return pel_setup_check_inputs (info, method, &session->setup.settings.priors, error);
}

bool
pel_session_set_method (PelSession *session, const PelMethod *method)
{
  PEL_LOCKED (&session->monitor);
  g_return_val_if_fail (session->source != NULL, false);
  if (method == session->setup.method)
    return true;
  if (!pel_setup_check_inputs (&session->source->info, method, &session->setup.settings.priors,
                               NULL))
    return false;
  session->setup.method = method;
  session->setup.own_method = session->settings_changed = true;
  if (!session->status.is_live)
    pel_session_restart (session, session->from_ns);
  return true;
}

void
pel_session_get_settings (PelSession *session, PelSettings *settings)
{
  PEL_LOCKED (&session->monitor);
  *settings = session->setup.settings;
}

void
pel_session_set_settings (PelSession *session, const PelSettings *settings)
{
  PEL_LOCKED (&session->monitor);
  g_return_if_fail (session->source != NULL);
  pel_setup_tune (&session->setup, settings);
  session->settings_changed = true;
}

bool
pel_session_set_priors (PelSession *session, const PelPriors *priors, GError **error)
{
  PEL_LOCKED (&session->monitor);
  g_return_val_if_fail (session->source != NULL, false);
  PelSetup *setup = &session->setup;
  if (!session->status.is_live
      && !pel_setup_check_inputs (&session->source->info, setup->method, priors, error))
    return false;
  setup->settings.priors = *priors;
  setup->own_points = setup->own_start = session->settings_changed = true;
  pel_session_restart (session, session->from_ns);
  return true;
}

bool
pel_session_apply_rig (PelSession *session, const PelRig *rig, GError **error)
{
  PEL_LOCKED (&session->monitor);
  g_return_val_if_fail (session->source != NULL, false);
  const PelSetup old = session->setup;
  if (!pel_setup_resolve (&session->setup, &session->source->info, rig,
                          rig->method != NULL ? rig->method : old.method, error))
    return false;
  session->setup.own_method = old.own_method || rig->method != NULL;
  session->settings_changed = true;
  if (session->setup.method != old.method || !pel_setup_same_priors (&session->setup, &old)
      || !pel_setup_same_calibration (&session->setup, &old))
    pel_session_restart (session, session->from_ns);
  pel_session_changed (session);
  return true;
}

PelRig *
pel_session_get_rig (PelSession *session)
{
  PEL_LOCKED (&session->monitor);
  PelRig *rig = pel_setup_to_rig (&session->setup);
  if (session->status.is_live)
    rig->devices = pel_rig_devices_copy (&session->source->info.rig->devices);
  else if (session->rig != NULL)
    rig->devices = pel_rig_devices_copy (&session->rig->devices);
  return rig;
}
