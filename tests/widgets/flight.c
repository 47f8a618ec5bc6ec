#include "tests/widgets/flight.h"

#include <string.h>

#define TURN_RADPS 0.3

Flight *
flight_new (size_t max_frames)
{
  Flight *flight = g_new (Flight, 1);
  *flight = (Flight){ .history = pel_series_writer_new (sizeof (PelHistoryPoint), max_frames),
                      .retired = pel_series_writer_new (sizeof (PelLandmark), max_frames),
                      .radius_m = 2,
                      .has_truth = true };
  return flight;
}

void
flight_free (Flight *flight)
{
  pel_series_writer_free (flight->history);
  pel_series_writer_free (flight->retired);
  g_free (flight);
}

static PelLandmark
landmark_ahead (const Flight *flight, int index)
{
  const PelPose T = flight->now.state.T_world_from_body;
  const Vec3 ray_body = { 1, 0.6 * sin (index * 1.7), 0.4 * cos (index * 2.3) };
  const Vec3 ray_m = vec3_scale (mat3_apply (T.R, ray_body), flight->radius_m);
  const Mat3 across_m2 = mat3_scale (mat3_identity (), 1e-4 * vec3_dot (ray_m, ray_m));
  return (PelLandmark){ (uint32_t) index + 1, vec3_add (T.t_m, ray_m),
                        mat3_add_scaled (across_m2, mat3_outer (ray_m, ray_m), 1e-3) };
}

void
flight_advance (Flight *flight, int frames, PelHealth health)
{
  for (int i = 0; i < frames; i++) {
    const int64_t time_ns = (int64_t) flight->frame_count++ * FLIGHT_FRAME_NS;
    const double angle = TURN_RADPS * 1e-9 * (double) time_ns, r = flight->radius_m;
    const PelPose T_circle = { so3_exp ((Vec3){ 0, 0, angle }),
                               { r * sin (angle), r * (1 - cos (angle)),
                                 0.2 * r * sin (0.7 * angle) } };
    const PelPose T =
        pel_pose_mul ((PelPose){ .R = so3_exp ((Vec3){ 0, 0, flight->yaw_rad }) }, T_circle);
    const PelState state = {
      .time_ns = time_ns,
      .health = health,
      .has_pose = health != PEL_HEALTH_STARTING && health != PEL_HEALTH_LOST,
      .segment = flight->segment,
      .T_world_from_body = T,
      .velocity_world_mps = vec3_scale (mat3_column (T.R, 0), r * TURN_RADPS),
      .gyro_bias_radps = { 0.002, -0.01, 0.02 },
      .has_turn_rate = true,
      .turn_body_radps = { 0.01, -0.02, 0.3 },
      .accel_bias_mps2 = { 0.05, -0.1, 0.02 },
      .position_covariance_m2 = mat3_scale (mat3_diagonal (4, 4, 1), 1e-4 * r * r),
      .attitude_covariance_rad2 = mat3_diagonal (1e-6, 1e-6, 1e-4),
      .corners_tracked = 180 + flight->frame_count % 7,
      .corners_accepted = 170 + flight->frame_count % 11,
      .landmark_count = FLIGHT_LANDMARKS,
      .nis = 40 + 12 * sin (flight->frame_count * 2.1),
      .nis_dof = 40,
    };
    flight->now = (PelHistoryPoint){ state, flight->has_truth, T };
    flight->now.T_world_from_true_body.t_m.z -= 0.01 * r;
    pel_series_writer_append (flight->history, &flight->now);
    const PelLandmark retired = landmark_ahead (flight, flight->frame_count);
    if (state.has_pose)
      pel_series_writer_append (flight->retired, &retired);
  }
}

PelSnapshot *
flight_snapshot (Flight *flight)
{
  static const PelSnapshotCorner corners[] = {
    { .feature = { .id = 1, .u_px = 60, .v_px = 60 },
      .tail_count = 2,
      .tail_px = { { 45, 60 }, { 30, 60 } } },
    { .feature = { .id = 2, .u_px = 160, .v_px = 120 },
      .observation = { PEL_USE_LANDMARK, true, { 160, 120 }, { 100, 0, 25 }, false } },
    { .feature = { .id = 3, .u_px = 260, .v_px = 180 },
      .observation = { .use = PEL_USE_REJECTED } },
  };
  PelSnapshot *snapshot = pel_snapshot_new (G_N_ELEMENTS (corners), FLIGHT_LANDMARKS);
  memcpy (snapshot->corners, corners, sizeof corners);
  snapshot->gate_chi2 = 9;
  snapshot->image = pel_image_new (320, 240);
  memset (snapshot->image->pixels, 0x60, (size_t) snapshot->image->stride * 240);
  snapshot->now = flight->now;
  snapshot->calibration.camera = pel_camera_from_fov (320, 240, 1.3, 1.0);
  snapshot->calibration.T_body_from_cam.R =
      mat3_from_columns ((Vec3){ 0, -1, 0 }, (Vec3){ 0, 0, -1 }, (Vec3){ 1, 0, 0 });
  for (int i = 0; i < FLIGHT_LANDMARKS; i++)
    snapshot->landmarks[i] = landmark_ahead (flight, i);
  snapshot->history = pel_series_writer_view (flight->history);
  snapshot->retired = pel_series_writer_view (flight->retired);
  return snapshot;
}

PelTrail *
flight_trail (const PelSnapshot *snapshot, int count)
{
  PelTrail *trail = g_malloc0 (sizeof *trail + (size_t) count * sizeof *trail->points);
  trail->id = 2;
  trail->has_landmark = true;
  trail->landmark = snapshot->landmarks[1];
  trail->count = count;
  for (int i = 0; i < count; i++) {
    const size_t frame = pel_series_count (snapshot->history) - (size_t) (count - i);
    const PelState *state = &pel_history_at (snapshot->history, frame)->state;
    const float u_px = (float) (161 - count + i);
    trail->points[i] = (PelTrailPoint){
      state->time_ns,
      { 2, u_px, 120, (uint16_t) i, false },
      { .use = PEL_USE_LANDMARK,
        .has_prediction = true,
        .predicted_px = { u_px - 0.3F, 120.4F },
        .innovation_covariance_px2 = { 1, 0, 0.25F } },
      pel_pose_mul (state->T_world_from_body, snapshot->calibration.T_body_from_cam),
      true,
    };
  }
  return trail;
}
