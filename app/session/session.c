/* The owner's side of a session: it leaves wishes for the worker, and reads its reports. */
#include "app/session/session-private.h"
#include "devices/location.h"

#include "estimator/text.h"

/* A fresh start is made at least this short of the end, so that there is a frame to show. */
#define START_MARGIN_S 0.25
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
  session->changes++;
  pel_monitor_wake (&session->monitor);
  pel_bell_ring (session->notifier);
}

void
pel_session_fail (PelSession *session, const GError *error)
{
  session->failed = true;
  session->playing = false;
  pel_text_copy (session->status.failure, error->message, PEL_MESSAGE_SIZE);
  session->status.needs_choice = error->domain == PEL_CHOICE_ERROR;
  pel_session_changed (session);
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
  session->ended = session->failed = session->seeking = session->is_catching_up = false;
  session->status = (PelSessionStatus){ .duration_s = pel_seconds (info->end_ns - info->start_ns) };
  pel_session_order (session, PEL_SLOT_CURRENT, NULL, NULL);
  pel_session_empty_slot (session, PEL_SLOT_GHOST);
  pel_session_report (session, &session->rerun, NULL);
  pel_session_report (session, &session->run, NULL);
  pel_session_show_frame (session, from_ns, NULL);
}

void
pel_session_go_to (PelSession *session, int64_t frame_ns)
{
  const PelSourceInfo *info = &session->source->info;
  if (!info->is_live && MAX (frame_ns, info->start_ns) < session->from_ns)
    pel_session_restart (session, info->start_ns);
  session->seeking = true;
  session->seek_ns = frame_ns;
  session->steps = 0;
  session->ended = session->failed = false;
  pel_session_changed (session);
}

int64_t
pel_session_offset_ns (const PelSession *session)
{
  return pel_nanoseconds (1e-3
                          * pel_settings_get (&session->setup.settings, PEL_PARAM_TIME_OFFSET));
}

PelInterval
pel_session_loop (const PelSession *session)
{
  const PelInterval selection = session->selection;
  const int64_t offset_ns = pel_session_offset_ns (session);
  return pel_interval_is_whole (selection)
             ? selection
             : (PelInterval){ selection.from_ns - offset_ns, selection.to_ns - offset_ns };
}

void
pel_session_enter_loop (PelSession *session)
{
  const PelInterval loop = pel_session_loop (session);
  if (session->looping && !session->status.is_live && !pel_interval_holds (loop, session->shown_ns))
    pel_session_go_to (session, MAX (loop.from_ns, session->from_ns));
}

void
pel_session_starting_setup (const PelSession *session, PelSetup *setup)
{
  *setup = session->setup;
  if (!session->status.is_live)
    pel_setup_follow (setup, session->source->info.rig);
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
    .rig_number = 1,
    .selection = PEL_ALL_TIME,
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
  pel_monitor_lock (&session->monitor);
  for (int slot = 0; slot < PEL_SLOT_COUNT; slot++)
    pel_session_empty_slot (session, slot);
  pel_session_sweep (session);
  pel_monitor_unlock (&session->monitor);
  pel_progress_clear (&session->run);
  pel_progress_clear (&session->rerun);
  g_free (session->current_setup);
  g_clear_pointer (&session->current_tape, pel_tape_unref);
  g_clear_pointer (&session->shown_image, pel_image_unref);
  g_clear_pointer (&session->snapshot, pel_snapshot_unref);
  pel_bell_free (session->notifier);
  g_clear_pointer (&session->source, pel_source_free);
  g_clear_pointer (&session->rig, pel_rig_free);
  g_object_unref (session->cancellable);
  pel_monitor_clear (&session->monitor);
  g_free (session->location);
  g_free (session);
}

const char *
pel_session_get_location (PelSession *session)
{
  return session->location;
}

double
pel_session_get_start_s (PelSession *session)
{
  PEL_LOCKED (&session->monitor);
  const int64_t start_ns = session->source->info.start_ns;
  return session->from_ns > start_ns ? pel_seconds (session->from_ns - start_ns) : 0;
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
  if (session->source == NULL)
    return;
  const int64_t first_ns = session->looping ? pel_session_loop (session).from_ns : INT64_MIN;
  if (session->failed)
    pel_session_restart (session, session->source->info.start_ns);
  else if (session->ended)
    pel_session_go_to (session, MAX (first_ns, session->from_ns));
  else
    pel_session_enter_loop (session);
  pel_session_changed (session);
}

void
pel_session_pause (PelSession *session)
{
  PEL_LOCKED (&session->monitor);
  session->playing = false;
  if (session->run.head == NULL)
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
  if (!session->status.is_live)
    pel_session_go_to (session,
                       session->source->info.start_ns
                           + pel_nanoseconds (CLAMP (position_s, 0, session->status.duration_s)));
}

void
pel_session_start_at (PelSession *session, double position_s)
{
  PEL_LOCKED (&session->monitor);
  g_return_if_fail (session->source != NULL);
  if (session->status.is_live)
    return;
  position_s = fmax (0, fmin (position_s, session->status.duration_s - START_MARGIN_S));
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
  pel_session_changed (session);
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
  pel_session_changed (session);
}

/* The calibration or the priors have changed, which an estimator reads only when it starts. */
static void
change_rig (PelSession *session)
{
  session->rig_number++;
  session->restart |= session->status.is_live;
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
  change_rig (session);
  pel_session_changed (session);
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
  if (!pel_setup_same_priors (&session->setup, &old)
      || !pel_setup_same_calibration (&session->setup, &old))
    change_rig (session);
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
