/* How either worker reports a frame. */
#include "app/session/session-private.h"

#define METER_PERIOD_US 500000

static void
measure_rates (PelMeter *meter, const PelTotals *totals, PelSessionStatus *status)
{
  const PelMark now = { *totals, g_get_monotonic_time () };
  const PelTotals *then = &meter->older.totals;
  const double frames = (double) (totals->frames - then->frames);
  status->frontend_ms = 1e3 * (totals->frontend_s - then->frontend_s) / frames;
  status->filter_ms = 1e3 * (totals->filter_s - then->filter_s) / frames;
  if (then->frames > 0) {
    const double span_s = pel_seconds (totals->last_frame_ns - then->last_frame_ns);
    status->camera_hz = frames / span_s;
    status->imu_hz = (double) (totals->imu_samples - then->imu_samples) / span_s;
  }
  if (meter->older.wall_us == 0) {
    meter->older = meter->newer = now;
    return;
  }
  status->processed_fps = 1e6 * frames / (double) MAX (now.wall_us - meter->older.wall_us, 1);
  if (now.wall_us - meter->newer.wall_us >= METER_PERIOD_US) {
    meter->older = meter->newer;
    meter->newer = now;
  }
}

void
pel_session_publish (PelSession *session, PelMeter *meter, const PelPipeline *pipeline,
                     PelSnapshot *snapshot)
{
  const PelTotals *totals = pel_pipeline_totals (pipeline);
  PelSessionStatus *status = &session->status;
  status->position_s = pel_seconds (totals->last_frame_ns - session->source->info.start_ns);
  status->frames = totals->frames;
  status->poses = totals->poses;
  status->resets = totals->resets;
  status->ate_rmse_m = 0;
  status->has_score = pel_score_ate (pel_pipeline_score (pipeline), &status->ate_rmse_m);
  measure_rates (meter, totals, status);
  g_clear_pointer (&session->snapshot, pel_snapshot_unref);
  session->snapshot = snapshot;
  pel_session_changed (session);
}
