#include "app/session/history.h"

#include "estimator/evaluation/audit.h"

#include <string.h>

struct PelHistory {
  const PelTruth *truth;
  int64_t start_ns;
  PelHistoryLimits limits;
  int first_segment; /* the number of the estimator's segment 0 */
  bool had_pose;
  PelScore score;
  PelAudit *audit;
  PelSeriesWriter *points, *retired;
  PelSnapshot *last;
};

static void
begin (PelHistory *history)
{
  history->points = pel_series_writer_new (sizeof (PelHistoryPoint), history->limits.frames);
  history->retired = pel_series_writer_new (sizeof (PelLandmark), history->limits.landmarks);
  history->audit = pel_audit_new ();
  history->last = pel_snapshot_new (0, 0);
  history->had_pose = false;
}

static void
forget (PelHistory *history)
{
  pel_series_writer_free (history->points);
  pel_series_writer_free (history->retired);
  pel_audit_free (history->audit);
  pel_snapshot_unref (history->last);
}

PelHistory *
pel_history_new (const PelTruth *truth, int64_t start_ns, PelHistoryLimits limits)
{
  PelHistory *history = g_new (PelHistory, 1);
  *history = (PelHistory){ .truth = truth, .start_ns = start_ns, .limits = limits };
  begin (history);
  return history;
}

void
pel_history_free (PelHistory *history)
{
  forget (history);
  g_free (history);
}

void
pel_history_restart (PelHistory *history)
{
  if (history->had_pose)
    history->first_segment = history->last->now.state.segment + 1;
  forget (history);
  begin (history);
}

static void
extend_tail (PelSnapshotCorner *corner, const PelSnapshotCorner *before)
{
  const int kept = MIN (before->tail_count, PEL_TAIL_LENGTH - 1);
  corner->tail_px[0][0] = before->feature.u_px;
  corner->tail_px[0][1] = before->feature.v_px;
  memcpy (corner->tail_px + 1, before->tail_px, kept * sizeof *before->tail_px);
  corner->tail_count = kept + 1;
}

/* Both frames list their corners by rising id. */
static void
fill_corners (PelSnapshot *snapshot, const PelSnapshot *last, const PelFeatures *features,
              const PelEstimate *estimate)
{
  for (int i = 0, j = 0; i < features->count; i++) {
    PelSnapshotCorner *corner = &snapshot->corners[i];
    corner->feature = features->items[i];
    corner->observation = estimate->observations[i];
    while (j < last->corner_count && last->corners[j].feature.id < corner->feature.id)
      j++;
    if (j < last->corner_count && last->corners[j].feature.id == corner->feature.id)
      extend_tail (corner, &last->corners[j]);
  }
}

PelSnapshot *
pel_history_add (PelHistory *history, PelImage *image, const PelFeatures *features,
                 const PelEstimate *estimate)
{
  PelSnapshot *snapshot = pel_snapshot_new (features->count, estimate->state.landmark_count);
  snapshot->image = pel_image_ref (image);
  snapshot->start_ns = history->start_ns;
  PelState state = estimate->state;
  state.segment += history->first_segment;
  history->had_pose |= state.has_pose;
  snapshot->now = pel_score_add (&history->score, &state, history->truth);
  snapshot->consistency = *pel_audit_add (history->audit, features, estimate, &snapshot->now);
  snapshot->calibration = estimate->calibration;
  snapshot->gate_chi2 = estimate->gate_chi2;
  snapshot->place = estimate->place;
  fill_corners (snapshot, history->last, features, estimate);
  for (int i = 0; i < estimate->state.landmark_count; i++)
    snapshot->landmarks[i] = estimate->landmarks[i];

  pel_series_writer_append (history->points, &snapshot->now);
  if (estimate->revised_map != NULL) {
    pel_series_writer_free (history->retired);
    history->retired = pel_series_writer_new (sizeof (PelLandmark), history->limits.landmarks);
    for (int i = 0; i < estimate->revised_count; i++)
      pel_series_writer_append (history->retired, &estimate->revised_map[i]);
  }
  for (int i = 0; i < estimate->retired_count; i++)
    pel_series_writer_append (history->retired, &estimate->retired[i]);
  snapshot->history = pel_series_writer_view (history->points);
  snapshot->retired = pel_series_writer_view (history->retired);

  pel_snapshot_unref (history->last);
  history->last = pel_snapshot_ref (snapshot);
  return snapshot;
}

const PelScore *
pel_history_score (const PelHistory *history)
{
  return &history->score;
}
