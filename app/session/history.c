#include "app/session/history.h"

#include "app/session/incidents.h"
#include "app/session/moments.h"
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
  PelIncidents incidents;
  PelLog *moments;
  PelSnapshot *head;
  bool is_restarted; /* the head's corners are not the next frame's */
};

static void
begin_map (PelHistory *history)
{
  g_clear_pointer (&history->retired, pel_series_writer_free);
  history->retired = pel_series_writer_new (sizeof (PelLandmark), history->limits.landmarks);
}

PelHistory *
pel_history_new (const PelTruth *truth, int64_t start_ns, PelHistoryLimits limits)
{
  PelHistory *history = g_new (PelHistory, 1);
  *history = (PelHistory){
    .truth = truth,
    .start_ns = start_ns,
    .limits = limits,
    .points = pel_series_writer_new (sizeof (PelHistoryPoint), limits.frames),
    .audit = pel_audit_new (),
    .moments = pel_log_new (limits.moment_bytes),
  };
  pel_incidents_init (&history->incidents);
  pel_history_restart (history);
  return history;
}

void
pel_history_free (PelHistory *history)
{
  pel_series_writer_free (history->points);
  pel_series_writer_free (history->retired);
  pel_audit_free (history->audit);
  pel_incidents_clear (&history->incidents);
  pel_log_unref (history->moments);
  g_clear_pointer (&history->head, pel_snapshot_unref);
  g_free (history);
}

void
pel_history_restart (PelHistory *history)
{
  if (history->had_pose)
    history->first_segment = history->head->now.state.segment + 1;
  history->had_pose = false;
  history->is_restarted = true;
  begin_map (history);
  pel_audit_clear (history->audit);
}

void
pel_history_note_tuning (PelHistory *history)
{
  history->incidents.is_tuned = true;
  pel_audit_clear (history->audit);
}

void
pel_history_note_imu (PelHistory *history, int64_t time_ns)
{
  pel_incidents_add_imu (&history->incidents, time_ns);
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

/* Both frames list their corners by rising id. `last` may be NULL. */
static void
fill_corners (PelSnapshot *snapshot, const PelSnapshot *last, const PelFeatures *features,
              const PelEstimate *estimate)
{
  const int last_count = last != NULL ? last->corner_count : 0;
  for (int i = 0, j = 0; i < features->count; i++) {
    PelSnapshotCorner *corner = &snapshot->corners[i];
    corner->feature = features->items[i];
    corner->observation = estimate->observations[i];
    while (j < last_count && last->corners[j].feature.id < corner->feature.id)
      j++;
    if (j < last_count && last->corners[j].feature.id == corner->feature.id)
      extend_tail (corner, &last->corners[j]);
  }
}

PelSnapshot *
pel_history_add (PelHistory *history, PelImage *image, const PelFeatures *features,
                 const PelEstimate *estimate)
{
  PelSnapshot *snapshot = pel_snapshot_new (features->count, estimate->state.landmark_count);
  snapshot->image = image != NULL ? pel_image_ref (image) : NULL;
  snapshot->start_ns = history->start_ns;
  PelState state = estimate->state;
  state.segment += history->first_segment;
  history->had_pose |= state.has_pose;
  snapshot->now = pel_score_add (&history->score, &state, history->truth);
  snapshot->consistency = *pel_audit_add (history->audit, features, estimate, &snapshot->now);
  snapshot->calibration = estimate->calibration;
  snapshot->gate_chi2 = estimate->gate_chi2;
  snapshot->place = estimate->place;
  fill_corners (snapshot, history->is_restarted ? NULL : history->head, features, estimate);
  history->is_restarted = false;
  for (int i = 0; i < estimate->state.landmark_count; i++)
    snapshot->landmarks[i] = estimate->landmarks[i];

  pel_series_writer_append (history->points, &snapshot->now);
  if (estimate->revised_map != NULL) {
    begin_map (history);
    for (int i = 0; i < estimate->revised_count; i++)
      pel_series_writer_append (history->retired, &estimate->revised_map[i]);
  }
  for (int i = 0; i < estimate->retired_count; i++)
    pel_series_writer_append (history->retired, &estimate->retired[i]);
  snapshot->history = pel_series_writer_view (history->points);
  snapshot->retired = pel_series_writer_view (history->retired);

  pel_incidents_add_frame (&history->incidents, &state);
  snapshot->incidents = pel_series_writer_view (history->incidents.found);
  if (history->limits.moment_bytes > 0)
    pel_moments_add (history->moments, features->time_ns, snapshot);

  g_clear_pointer (&history->head, pel_snapshot_unref);
  history->head = snapshot;
  return snapshot;
}

PelSnapshot *
pel_history_head (const PelHistory *history)
{
  return history->head;
}

PelLog *
pel_history_moments (const PelHistory *history)
{
  return history->moments;
}

const PelScore *
pel_history_score (const PelHistory *history)
{
  return &history->score;
}
