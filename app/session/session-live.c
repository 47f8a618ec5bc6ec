/* The owner's side of what only a live session has. */
#include "app/session/session-private.h"
#include "devices/live/live.h"

#include <glib/gi18n-lib.h>

size_t
pel_session_get_recent_imu (PelSession *session, PelImuReading *readings, size_t capacity)
{
  PEL_LOCKED (&session->monitor);
  return session->status.is_live
             ? pel_merge_recent_imu (pel_live_merge (session->source), readings, capacity)
             : 0;
}

static bool
check_can_record (PelSession *session, PelSetup *setup, GError **error)
{
  PEL_LOCKED (&session->monitor);
  *setup = session->setup;
  if (!session->status.is_live)
    g_set_error_literal (error, G_IO_ERROR, G_IO_ERROR_NOT_SUPPORTED,
                         _ ("Only a live rig can be recorded."));
  else if (session->recorder != NULL)
    g_set_error_literal (error, G_IO_ERROR, G_IO_ERROR_BUSY,
                         _ ("Another recording is still being written. Wait for it to close."));
  return session->status.is_live && session->recorder == NULL;
}

bool
pel_session_start_recording (PelSession *session, const char *path, bool overwrite, GError **error)
{
  PelSetup setup;
  if (!check_can_record (session, &setup, error))
    return false;
  /* Without the lock, so that a slow disk cannot hold up the worker. */
  g_autoptr (PelRig) rig = pel_setup_to_rig (&setup);
  PelRecorder *recorder =
      pel_recorder_new (path, rig, &(PelRecorderOptions){ .overwrite = overwrite }, error);
  if (recorder == NULL)
    return false;
  PEL_LOCKED (&session->monitor);
  session->recorder = recorder;
  session->recording_setup = setup;
  session->status.recording = (PelRecordingStatus){ .state = PEL_RECORDING_ON };
  pel_session_changed (session);
  return true;
}

void
pel_session_stop_recording (PelSession *session)
{
  PEL_LOCKED (&session->monitor);
  if (session->status.recording.state == PEL_RECORDING_ON)
    session->status.recording.state = PEL_RECORDING_CLOSING;
  pel_session_changed (session);
}

void
pel_session_add_tap (PelSession *session, PelTap *tap)
{
  PEL_LOCKED (&session->monitor);
  if (session->taps == NULL)
    session->taps = g_ptr_array_new_with_free_func ((GDestroyNotify) pel_tap_close);
  g_ptr_array_add (session->taps, tap);
}
