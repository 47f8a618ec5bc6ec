#include "widgets/scene/other-runs.h"

/* A try at aligning is a search, and costs as much as reading this many frames. */
#define ALIGN_COST 4

void
pel_other_runs_init (PelOtherRuns *others, PelMesh *meshes)
{
  *others = (PelOtherRuns){ .overlays.count = 0 };
  for (int i = 0; i < PEL_MAX_OVERLAYS; i++)
    pel_path_init (&others->runs[i].path, &meshes[i]);
}

void
pel_other_runs_release (PelOtherRuns *others)
{
  pel_overlays_set (&others->overlays, NULL);
  for (int i = 0; i < PEL_MAX_OVERLAYS; i++)
    pel_path_release (&others->runs[i].path);
}

/* A free place that already holds the history, or for NULL any free place. */
static PelOtherRun *
find_place (PelOtherRuns *others, const PelSeries *history)
{
  for (int i = 0; i < PEL_MAX_OVERLAYS; i++) {
    PelOtherRun *run = &others->runs[i];
    if (run->overlay == NULL
        && (history == NULL || run->cursor.generation == pel_series_generation (history)))
      return run;
  }
  return NULL;
}

static void
empty (PelOtherRun *run)
{
  pel_path_clear (&run->path);
  *run = (PelOtherRun){ .path = run->path, .T_world_from_other.R = mat3_identity () };
}

bool
pel_other_runs_set (PelOtherRuns *others, const PelOverlays *overlays)
{
  if (!pel_overlays_set (&others->overlays, overlays))
    return false;
  const PelOverlay *items = others->overlays.items;
  bool is_placed[PEL_MAX_OVERLAYS] = { false };
  for (int i = 0; i < PEL_MAX_OVERLAYS; i++)
    others->runs[i].overlay = NULL;
  for (int i = 0; i < others->overlays.count; i++) {
    PelOtherRun *run = find_place (others, items[i].snapshot->history);
    is_placed[i] = run != NULL;
    if (run != NULL)
      run->overlay = &items[i];
  }
  for (int i = 0; i < PEL_MAX_OVERLAYS; i++)
    if (others->runs[i].overlay == NULL)
      empty (&others->runs[i]);
  for (int i = 0; i < others->overlays.count; i++)
    if (!is_placed[i])
      find_place (others, NULL)->overlay = &items[i];
  return true;
}

static void
align (PelOtherRun *run, const PelSeries *history, int *budget)
{
  const PelSeries *own = run->overlay->snapshot->history;
  if (pel_series_cursor_rewind (&run->align_cursor, history))
    run->is_aligned = false;
  if (run->align_cursor.next == pel_series_count (history)
      && run->align_count != pel_series_count (own))
    run->align_cursor.next = 0;
  if (run->align_cursor.next == 0)
    run->align_count = pel_series_count (own);
  for (; !run->is_aligned && *budget > 0; *budget -= ALIGN_COST) {
    const PelHistoryPoint *point = pel_series_cursor_next (&run->align_cursor, history);
    if (point == NULL)
      return;
    run->is_aligned = pel_overlay_align_at (&point->state, own, &run->T_world_from_other);
  }
}

static void
extend (PelOtherRun *run, int *budget)
{
  const PelSeries *own = run->overlay->snapshot->history;
  if (pel_series_cursor_rewind (&run->cursor, own))
    pel_path_clear (&run->path);
  const PelHistoryPoint *point;
  for (; *budget > 0 && (point = pel_series_cursor_next (&run->cursor, own)) != NULL; (*budget)--)
    pel_path_add (&run->path, &point->state, &point->state.T_world_from_body.t_m,
                  (PelPen){ PEL_INK_PIN, 1, 1.8 });
}

void
pel_other_runs_read (PelOtherRuns *others, const PelSeries *history, int *budget)
{
  for (int i = 0; i < PEL_MAX_OVERLAYS; i++) {
    PelOtherRun *run = &others->runs[i];
    if (run->overlay != NULL && history != NULL)
      align (run, history, budget);
    if (run->overlay != NULL)
      extend (run, budget);
  }
}

bool
pel_other_runs_have_ghost (const PelOtherRuns *others)
{
  for (int i = 0; i < others->overlays.count; i++)
    if (others->overlays.items[i].is_ghost)
      return true;
  return false;
}

bool
pel_other_run_position (const PelOtherRun *run, int64_t time_ns, Vec3 *position_m)
{
  const PelState *state = pel_overlay_state_at (run->overlay->snapshot->history, time_ns);
  if (state != NULL)
    *position_m = pel_pose_apply (run->T_world_from_other, state->T_world_from_body.t_m);
  return state != NULL;
}
