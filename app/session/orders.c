/* What the worker and the owner leave for the background: runs to make, and litter to free. */
#include "app/session/live-run.h"
#include "app/session/session-private.h"

#define MIB ((size_t) 1 << 20)

typedef struct {
  void *data;
  GDestroyNotify release;
} Litter;

PelHistoryLimits
pel_session_limits (const PelSession *session)
{
  const bool is_live = session->source->info.is_live;
  PelHistoryLimits limits = is_live ? PEL_LIVE_HISTORY : PEL_FULL_HISTORY;
  limits.tape_bytes = (is_live ? 64 : 448) * MIB;
  limits.moment_bytes = (is_live ? 48 : 256) * MIB;
  return limits;
}

void
pel_session_discard (PelSession *session, void *litter, GDestroyNotify release)
{
  if (litter == NULL)
    return;
  if (session->litter == NULL)
    session->litter = g_array_new (false, false, sizeof (Litter));
  g_array_append_vals (session->litter, (&(Litter){ litter, release }), 1);
}

void
pel_session_discard_run (PelSession *session, PelRun *run)
{
  pel_session_discard (session, run, (GDestroyNotify) pel_run_free);
}

bool
pel_session_sweep (PelSession *session)
{
  g_autoptr (GArray) litter = g_steal_pointer (&session->litter);
  if (litter == NULL)
    return false;
  pel_monitor_unlock (&session->monitor);
  for (guint i = 0; i < litter->len; i++)
    g_array_index (litter, Litter, i).release (g_array_index (litter, Litter, i).data);
  pel_monitor_lock (&session->monitor);
  return true;
}

static void
discard_tape (PelSession *session, PelTape *tape)
{
  pel_session_discard (session, tape, (GDestroyNotify) pel_tape_unref);
}

void
pel_session_order (PelSession *session, int slot, const PelSetup *setup, PelTape *tape)
{
  PelOrder *order = &session->orders[slot];
  g_free (order->setup);
  discard_tape (session, order->tape);
  *order = (PelOrder){ .serial = order->serial + 1 };
  if (setup != NULL) {
    order->setup = g_memdup2 (setup, sizeof *setup);
    order->tape = pel_tape_ref (tape);
  }
  if (slot == PEL_SLOT_CURRENT)
    pel_session_discard_run (session, g_steal_pointer (&session->finished));
  pel_session_changed (session);
}

bool
pel_session_is_ordered (const PelSession *session)
{
  return session->orders[PEL_SLOT_CURRENT].setup != NULL || session->finished != NULL;
}

void
pel_session_empty_slot (PelSession *session, int slot)
{
  PelComparedRun *compared = &session->comparison.runs[slot];
  pel_session_discard (session, compared->snapshot, (GDestroyNotify) pel_snapshot_unref);
  *compared = (PelComparedRun){ 0 };
  pel_session_order (session, slot, NULL, NULL);
  session->ghost_is_running &= slot != PEL_SLOT_GHOST;
}

void
pel_session_label (PelSession *session, const PelSetup *starting_setup, PelTape *tape)
{
  const PelSetup *setup = &session->setup;
  PelRunLabel *label = &session->comparison.runs[PEL_SLOT_CURRENT].label;
  label->params = pel_param_set_of (setup->method, &setup->settings);
  for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++)
    label->values[id] = pel_settings_get (&setup->settings, id);
  label->rig_number = session->rig_number;

  PelSetup *copy = g_memdup2 (starting_setup, sizeof *starting_setup);
  g_free (session->current_setup);
  session->current_setup = copy;
  pel_tape_ref (tape);
  discard_tape (session, session->current_tape);
  session->current_tape = tape;
}

void
pel_session_leave_ghost (PelSession *session)
{
  const int64_t now_us = g_get_monotonic_time ();
  const bool is_gesture = now_us - session->tuned_us < PEL_GESTURE_US;
  session->tuned_us = now_us;
  PelComparedRun *runs = session->comparison.runs;
  if (runs[PEL_SLOT_CURRENT].snapshot == NULL || pel_session_is_ordered (session)
      || session->is_catching_up || (is_gesture && runs[PEL_SLOT_GHOST].snapshot != NULL))
    return;
  pel_session_empty_slot (session, PEL_SLOT_GHOST);
  runs[PEL_SLOT_GHOST] = runs[PEL_SLOT_CURRENT];
  pel_snapshot_ref (runs[PEL_SLOT_GHOST].snapshot);
  session->ghost_is_running = true;
}
