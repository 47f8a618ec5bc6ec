/* The paths of the ghost and the pinned runs, each kept in its own world frame. */
#pragma once

#include "widgets/common/cursor.h"
#include "widgets/common/overlay.h"
#include "widgets/scene/path.h"

typedef struct {
  const PelOverlay *overlay; /* NULL while this place is free */
  PelPath path;
  PelSeriesCursor cursor;
  /* Stays as it was until the present run has a pose to align with. */
  PelPose T_world_from_other;
  bool is_aligned;
  PelSeriesCursor align_cursor; /* in the present run's history */
  size_t align_count;           /* of its own frames, when that search began */
} PelOtherRun;

typedef struct {
  PelOverlays overlays;
  PelOtherRun runs[PEL_MAX_OVERLAYS]; /* a run keeps its place for as long as it is shown */
} PelOtherRuns;

/* Borrows PEL_MAX_OVERLAYS meshes. */
void pel_other_runs_init (PelOtherRuns *others, PelMesh *meshes);
void pel_other_runs_release (PelOtherRuns *others);
/* Returns whether that changed anything. NULL removes them all. */
bool pel_other_runs_set (PelOtherRuns *others, const PelOverlays *overlays);
/* Builds the paths and aligns them with `history`, which may be NULL. Each frame read is taken from
 * `budget`; it has finished if some is left. */
void pel_other_runs_read (PelOtherRuns *others, const PelSeries *history, int *budget);
bool pel_other_runs_have_ghost (const PelOtherRuns *others);
/* Where it was at a time, in the present run's world; false if it had no pose then. */
bool pel_other_run_position (const PelOtherRun *run, int64_t time_ns, Vec3 *position_m);
