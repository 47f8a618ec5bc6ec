#include "tests/app/session/driver.h"

#include "app/session/export.h"
#include "tests/support/files.h"

PelSessionStatus status;

void
on_change (PelSession *session, void *data)
{
  pel_session_get_status (session, &status);
}

PelSession *
open_paused (const char *location, const PelMethod *method)
{
  PelSession *session = pel_session_new (location, NULL, method, on_change, NULL);
  wait_until (session, status.frames == 1 || status.state == PEL_SESSION_FAILED);
  g_assert_cmpstr (status.failure, ==, "");
  g_assert_cmpint (status.state, ==, PEL_SESSION_PAUSED);
  return session;
}

void
play_to_end (PelSession *session, double speed)
{
  pel_session_set_speed (session, speed);
  pel_session_play (session);
  wait_until (session, status.state == PEL_SESSION_ENDED || status.state == PEL_SESSION_FAILED);
  settle (session);
}

void
step (PelSession *session, int count)
{
  settle (session);
  const int64_t frames = status.frames + count;
  for (int i = 0; i < count; i++)
    pel_session_step (session);
  wait_until (session, status.frames >= frames);
  g_assert_cmpint (status.frames, ==, frames);
}

void
settle (PelSession *session)
{
  wait_until (session, !status.is_rerunning && !status.is_seeking);
}

void
tune (PelSession *session, PelParamId id, double value)
{
  PelSettings settings;
  pel_session_get_settings (session, &settings);
  pel_settings_set (&settings, id, value);
  pel_session_set_settings (session, &settings);
}

double
setting (PelSession *session, PelParamId id)
{
  PelSettings settings;
  pel_session_get_settings (session, &settings);
  return pel_settings_get (&settings, id);
}

void
save (PelSession *session, const char *folder)
{
  g_autoptr (PelSnapshot) snapshot = pel_session_get_head (session);
  g_assert_true (pel_export (snapshot, folder, NULL));
}

void
assert_equals_fresh_run (PelSession *session, const char *location)
{
  settle (session);
  save (session, "session");
  g_autoptr (PelRig) rig = pel_session_get_rig (session);
  g_assert_true (pel_rig_save (rig, "fresh.yaml", NULL));
  const char *argv[] = { CLI_PATH, "run", location, "--rig", "fresh.yaml", "--out", "fresh", NULL };
  int wait_status;
  g_assert_true (g_spawn_sync (NULL, (char **) argv, NULL, G_SPAWN_STDOUT_TO_DEV_NULL, NULL, NULL,
                               NULL, NULL, &wait_status, NULL));
  g_assert_true (g_spawn_check_wait_status (wait_status, NULL));
  test_assert_same_results ("session", "fresh");
}
