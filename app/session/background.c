/* The thread that goes over the past: it makes re-runs, keeps pinned runs up with the tape, scores
 * them all, and keeps a live rig's pictures. It holds the lock except while it computes. */
#include "app/session/pictures.h"
#include "app/session/session-private.h"

/* How long it estimates before it reports, and looks for a newer order. */
#define SLICE_US 12000
/* The first goes on until there is a pose, so that a dragged slider has something to show. */
#define FIRST_SLICE_US 60000
#define LIVE_PICTURE_BYTES ((size_t) 64 << 20)
/* A live tape loses its oldest frame with each new one, so a run begins a little after that. */
#define HEAD_START_FRAMES 100
/* Scoring takes at most a tenth of the time, and is not repeated sooner than this. */
#define MIN_SCORING_PAUSE_US 100000

typedef struct {
  int serial; /* of its order */
  PelRun *run;
  /* What its slot's summary was made from. */
  uint64_t generation;
  size_t count;
  PelInterval selection;
} Slot;

typedef struct {
  PelSession *session;
  Slot slots[PEL_SLOT_COUNT];
  int last_pin;
  int64_t scoring_due_us;
  PelPictures *pictures; /* for a live rig */
  int64_t kept_ns;
} Background;

static bool
keep_picture (Background *self)
{
  const PelProgress *run = &self->session->run;
  if (self->pictures == NULL || run->head == NULL || run->head->image == NULL
      || run->totals.last_frame_ns <= self->kept_ns)
    return false;
  g_autoptr (PelImage) image = pel_image_ref (run->head->image);
  self->kept_ns = run->totals.last_frame_ns;
  pel_monitor_unlock (&self->session->monitor);
  pel_pictures_keep (self->pictures, self->kept_ns, image);
  pel_monitor_lock (&self->session->monitor);
  return true;
}

static bool
look_back (Background *self)
{
  PelSession *session = self->session;
  if (self->pictures == NULL || !session->seeking || session->run.head == NULL)
    return false;
  const int64_t seek_ns = session->seek_ns;
  int64_t frame_ns = seek_ns;
  /* Before the tape's start there is only the history. */
  if (pel_tape_nearest_frame (session->run.tape, seek_ns, &frame_ns) > 0
      && frame_ns - seek_ns > PEL_NS_PER_S)
    frame_ns = seek_ns;
  frame_ns =
      CLAMP (frame_ns, session->run.totals.first_frame_ns, session->run.totals.last_frame_ns);
  pel_monitor_unlock (&session->monitor);
  g_autoptr (PelImage) image = pel_pictures_get (self->pictures, frame_ns);
  pel_monitor_lock (&session->monitor);
  session->seeking &= session->seek_ns != seek_ns;
  if (session->status.is_looking_back)
    pel_session_show_frame (session, frame_ns, image);
  return true;
}

static int64_t
first_frame_for (PelTape *tape)
{
  if (!pel_tape_has_dropped (tape, 0, 0))
    return 0;
  const int64_t first = pel_tape_first_frame (tape);
  return first == 0 ? 0 : first + MIN (HEAD_START_FRAMES, (pel_tape_frame_end (tape) - first) / 2);
}

static void
take_order (Background *self, int index)
{
  PelSession *session = self->session;
  Slot *slot = &self->slots[index];
  const PelOrder *order = &session->orders[index];
  slot->serial = order->serial;
  pel_session_discard_run (session, g_steal_pointer (&slot->run));
  if (order->setup == NULL)
    return;
  PelHistoryLimits limits = pel_session_limits (session);
  if (index != PEL_SLOT_CURRENT)
    limits.moment_bytes = 0;
  g_autofree PelSetup *setup = g_memdup2 (order->setup, sizeof *order->setup);
  g_autoptr (PelTape) tape = pel_tape_ref (order->tape);
  pel_monitor_unlock (&session->monitor);
  slot->run = pel_run_new (tape, setup, session->source->info.is_live ? first_frame_for (tape) : 0,
                           &limits);
  pel_monitor_lock (&session->monitor);
}

/* Returns false once the run can go no further for now. */
static bool
estimate_slice (PelSession *session, PelRun *run)
{
  pel_monitor_unlock (&session->monitor);
  const PelTotals *totals = pel_run_totals (run);
  const bool is_first = totals->frames == 0;
  const int64_t start_us = g_get_monotonic_time ();
  bool goes_on = true;
  while (goes_on
         && g_get_monotonic_time () - start_us
                < (is_first && totals->poses == 0 ? FIRST_SLICE_US : SLICE_US))
    goes_on = pel_run_step (run);
  pel_monitor_lock (&session->monitor);
  return goes_on;
}

static bool
advance_rerun (Background *self)
{
  PelSession *session = self->session;
  Slot *slot = &self->slots[PEL_SLOT_CURRENT];
  const bool is_new = slot->serial != session->orders[PEL_SLOT_CURRENT].serial;
  if (is_new)
    take_order (self, PEL_SLOT_CURRENT);
  if (slot->run == NULL)
    return is_new;
  const bool goes_on = estimate_slice (session, slot->run);
  /* One that was cancelled a moment ago still shows which way a dragged slider leads. */
  const bool is_wanted = slot->serial == session->orders[PEL_SLOT_CURRENT].serial;
  if (pel_run_totals (slot->run)->frames > 0 && session->orders[PEL_SLOT_CURRENT].setup != NULL)
    pel_session_report (session, &session->rerun, slot->run);
  if (is_wanted && !goes_on) {
    pel_session_order (session, PEL_SLOT_CURRENT, NULL, NULL);
    session->finished = g_steal_pointer (&slot->run);
  }
  return true;
}

static bool
advance_pin (Background *self, int index)
{
  PelSession *session = self->session;
  Slot *slot = &self->slots[index];
  const bool is_new = slot->serial != session->orders[index].serial;
  if (is_new)
    take_order (self, index);
  if (slot->run == NULL
      || pel_run_next_frame (slot->run) == pel_tape_frame_end (pel_run_tape (slot->run)))
    return is_new;
  const int64_t frames = pel_run_totals (slot->run)->frames;
  const bool goes_on = estimate_slice (session, slot->run);
  if (slot->serial != session->orders[index].serial)
    return true;
  if (pel_run_is_overtaken (slot->run))
    pel_session_order (session, index, NULL, NULL);
  if (pel_run_totals (slot->run)->frames == frames)
    return false;
  /* Until it has caught up, the slot keeps the run as it was pinned. */
  PelComparedRun *pinned = &session->comparison.runs[index];
  PelSnapshot *head = pel_history_head (pel_run_history (slot->run));
  if (!goes_on || head->now.state.time_ns >= pinned->snapshot->now.state.time_ns) {
    pel_compared_run_set (pinned, head, pel_run_totals (slot->run));
    pel_session_changed (session);
  }
  return true;
}

static bool
advance_pins (Background *self)
{
  for (int i = 0; i < PEL_MAX_PINS; i++) {
    self->last_pin = (self->last_pin + 1) % PEL_MAX_PINS;
    if (advance_pin (self, PEL_SLOT_PIN + self->last_pin))
      return true;
  }
  return false;
}

static bool
needs_scoring (const Background *self, int index)
{
  const PelComparedRun *compared = &self->session->comparison.runs[index];
  const PelInterval selection = self->session->selection;
  const Slot *slot = &self->slots[index];
  return compared->snapshot != NULL
         && (!compared->has_summary
             || slot->generation != pel_series_generation (compared->snapshot->history)
             || slot->count != pel_series_count (compared->snapshot->history)
             || slot->selection.from_ns != selection.from_ns
             || slot->selection.to_ns != selection.to_ns);
}

static void
score (Background *self, int index)
{
  PelSession *session = self->session;
  PelComparedRun *compared = &session->comparison.runs[index];
  g_autoptr (PelSeries) history = pel_series_ref (compared->snapshot->history);
  Slot *slot = &self->slots[index];
  slot->generation = pel_series_generation (history);
  slot->count = pel_series_count (history);
  slot->selection = session->selection;
  pel_monitor_unlock (&session->monitor);
  const PelSummary summary = pel_summarise (history, slot->selection);
  pel_monitor_lock (&session->monitor);
  if (compared->snapshot == NULL
      || pel_series_generation (compared->snapshot->history) != slot->generation)
    return;
  compared->summary = summary;
  compared->has_summary = true;
  pel_session_changed (session);
}

/* Returns whether any is left to score later. */
static bool
score_all (Background *self)
{
  const int64_t start_us = g_get_monotonic_time ();
  const double start_s = pel_thread_cpu_s ();
  const bool is_due = start_us >= self->scoring_due_us;
  bool is_needed = false;
  for (int index = 0; index < PEL_SLOT_COUNT; index++)
    if (needs_scoring (self, index)) {
      is_needed = true;
      if (is_due)
        score (self, index);
    }
  if (is_due && is_needed)
    self->scoring_due_us =
        start_us + MAX (MIN_SCORING_PAUSE_US, llround (10e6 * (pel_thread_cpu_s () - start_s)));
  return is_needed;
}

void *
pel_session_work_behind (void *data)
{
  PelSession *session = data;
  Background self = { .session = session, .kept_ns = INT64_MIN };
  if (session->source->info.is_live) {
    pel_thread_be_nice ();
    self.pictures = pel_pictures_new_kept (LIVE_PICTURE_BYTES);
  }
  pel_monitor_lock (&session->monitor);
  while (!session->closing) {
    const uint64_t changes = session->changes;
    bool was_busy = keep_picture (&self);
    was_busy |= look_back (&self);
    was_busy |= advance_rerun (&self) || advance_pins (&self);
    was_busy |= pel_session_sweep (session);
    const bool must_score = score_all (&self);
    if (was_busy || changes != session->changes || session->closing)
      continue;
    if (must_score)
      pel_monitor_wait_until (&session->monitor, self.scoring_due_us);
    else
      pel_monitor_wait (&session->monitor);
  }
  pel_monitor_unlock (&session->monitor);
  for (int index = 0; index < PEL_SLOT_COUNT; index++)
    g_clear_pointer (&self.slots[index].run, pel_run_free);
  g_clear_pointer (&self.pictures, pel_pictures_free);
  return NULL;
}
