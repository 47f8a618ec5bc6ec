/* The owner's side of looking back and comparing. */
#include "app/session/moments.h"
#include "app/session/session-private.h"

void
pel_session_show (PelSession *session, int64_t time_ns)
{
  PEL_LOCKED (&session->monitor);
  g_return_if_fail (session->source != NULL);
  if (session->status.is_live && time_ns == PEL_PRESENT) {
    session->seeking = session->status.is_looking_back = false;
    if (session->run.head != NULL)
      pel_session_show_frame (session, session->run.totals.last_frame_ns, session->run.head->image);
    return;
  }
  session->status.is_looking_back = session->status.is_live;
  pel_session_go_to (session, MIN (time_ns, INT64_MAX / 2) - pel_session_offset_ns (session));
}

void
pel_session_select (PelSession *session, PelInterval selection)
{
  PEL_LOCKED (&session->monitor);
  session->selection = selection;
  pel_session_changed (session);
}

PelInterval
pel_session_get_selection (PelSession *session)
{
  PEL_LOCKED (&session->monitor);
  return session->selection;
}

void
pel_session_set_looping (PelSession *session, bool looping)
{
  PEL_LOCKED (&session->monitor);
  session->looping = looping;
  if (session->playing)
    pel_session_enter_loop (session);
  pel_session_changed (session);
}

void
pel_session_set_reruns_live (PelSession *session, bool reruns)
{
  PEL_LOCKED (&session->monitor);
  session->reruns_live = reruns;
  /* What waits for a re-run then acts at once. */
  session->settings_changed |=
      !reruns && session->status.is_live && pel_session_is_ordered (session);
}

PelSnapshot *
pel_session_get_head (PelSession *session)
{
  PEL_LOCKED (&session->monitor);
  PelSnapshot *head = pel_session_lead (session)->head;
  return head != NULL ? pel_snapshot_ref (head) : NULL;
}

PelTape *
pel_session_get_tape (PelSession *session)
{
  PEL_LOCKED (&session->monitor);
  return session->run.tape != NULL ? pel_tape_ref (session->run.tape) : NULL;
}

void
pel_session_get_setup (PelSession *session, PelSetup *setup)
{
  PEL_LOCKED (&session->monitor);
  pel_session_starting_setup (session, setup);
}

PelTrail *
pel_session_get_trail (PelSession *session, uint32_t id)
{
  pel_monitor_lock (&session->monitor);
  const int64_t shown_ns = session->shown_ns;
  PelProgress progress = pel_progress_copy (pel_session_run_at_moment (session));
  pel_monitor_unlock (&session->monitor);
  PelTrail *trail = progress.head != NULL ? pel_moments_trail (progress.moments, progress.tape,
                                                               progress.head, shown_ns, id)
                                          : NULL;
  pel_progress_clear (&progress);
  return trail;
}

int
pel_session_pin (PelSession *session)
{
  PEL_LOCKED (&session->monitor);
  const PelComparedRun *current = &session->comparison.runs[PEL_SLOT_CURRENT];
  int slot = PEL_SLOT_PIN;
  while (slot < PEL_SLOT_COUNT && session->comparison.runs[slot].snapshot != NULL)
    slot++;
  if (slot == PEL_SLOT_COUNT || current->snapshot == NULL)
    return -1;
  session->comparison.runs[slot] = *current;
  pel_snapshot_ref (current->snapshot);
  /* A recording whose start has been dropped cannot be gone over again. */
  PelTape *tape = session->current_tape;
  if (session->status.is_live || !pel_tape_has_dropped (tape, 0, 0))
    pel_session_order (session, slot, session->current_setup, tape);
  pel_session_changed (session);
  return slot;
}

void
pel_session_unpin (PelSession *session, int slot)
{
  g_return_if_fail (slot >= PEL_SLOT_GHOST && slot < PEL_SLOT_COUNT);
  PEL_LOCKED (&session->monitor);
  pel_session_empty_slot (session, slot);
  pel_session_changed (session);
}

void
pel_session_get_comparison (PelSession *session, PelComparison *comparison)
{
  PEL_LOCKED (&session->monitor);
  *comparison = session->comparison;
  for (int slot = 0; slot < PEL_SLOT_COUNT; slot++)
    if (comparison->runs[slot].snapshot != NULL)
      pel_snapshot_ref (comparison->runs[slot].snapshot);
}

void
pel_comparison_clear (PelComparison *comparison)
{
  for (int slot = 0; slot < PEL_SLOT_COUNT; slot++)
    g_clear_pointer (&comparison->runs[slot].snapshot, pel_snapshot_unref);
}
