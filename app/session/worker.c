/* The worker thread: it opens the source, and sees to it until the session closes. */
#include "app/session/session-private.h"
#include "devices/live/live.h"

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
    pel_session_fail (session, error);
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

void *
pel_session_work (void *data)
{
  PelSession *session = data;
  if (!open_source (session))
    return NULL;
  const pthread_t background = pel_thread_start ("pelorus-rerun", pel_session_work_behind, session);
  pel_monitor_lock (&session->monitor);
  if (session->status.is_live)
    pel_session_work_live (session);
  else
    pel_session_work_recorded (session);
  pel_monitor_unlock (&session->monitor);
  pthread_join (background, NULL);
  return NULL;
}
