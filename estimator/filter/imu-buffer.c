#include "estimator/filter/imu-buffer.h"

/* A step is a gap when it is this many periods long, and long enough to matter. */
#define GAP_PERIODS 4
#define MIN_GAP_S 0.025
/* How fast an agile rig's readings change while nobody looks. */
#define UNSEEN_GYRO_RADPS2 2.0
#define UNSEEN_ACCEL_MPS3 8.0
#define TURN_RATE_POINTS 5
#define TURN_RATE_STEP_NS 4000000
#define SHAKE_MEMORY_S 0.1
#define MAX_SHAKE2 1e4 /* keeps one absurd sample from lingering */

static const PelStampedImu *
entry (const PelImuBuffer *buffer, int64_t index)
{
  return &buffer->ring[index % PEL_IMU_BUFFER_LENGTH];
}

static int64_t
oldest_index (const PelImuBuffer *buffer)
{
  return MAX (buffer->count - PEL_IMU_BUFFER_LENGTH, 0);
}

int64_t
pel_imu_buffer_oldest_ns (const PelImuBuffer *buffer)
{
  return entry (buffer, oldest_index (buffer))->time_ns;
}

int64_t
pel_imu_buffer_newest_ns (const PelImuBuffer *buffer)
{
  return entry (buffer, buffer->count - 1)->time_ns;
}

/* White noise of variance s² per axis has a second difference of squared length 18 s²; smooth
 * motion has almost none. */
static float
follow_shake (const PelImuBuffer *buffer, float shake2, Vec3 a, Vec3 b, Vec3 c)
{
  const Vec3 bend = vec3_add_scaled (vec3_add (a, c), b, -2);
  const double weight = fmin (buffer->period_s / SHAKE_MEMORY_S, 1);
  const double density2 = fmin (vec3_dot (bend, bend) / 18 * buffer->period_s, MAX_SHAKE2);
  return (float) (shake2 + weight * (density2 - shake2));
}

void
pel_imu_buffer_add (PelImuBuffer *buffer, int64_t time_ns, const PelImu *imu)
{
  if (buffer->count > 0) {
    const double step_s = pel_seconds (time_ns - pel_imu_buffer_newest_ns (buffer));
    if (step_s <= 0)
      return;
    /* A running mean that one gap cannot drag far. */
    const double weight = 1 / (double) MIN (buffer->count, 100);
    buffer->period_s +=
        weight * (fmin (step_s, 2 * buffer->period_s + MIN_GAP_S) - buffer->period_s);
  }
  PelStampedImu added = { .time_ns = time_ns, .imu = *imu };
  if (buffer->count > 1) {
    const PelStampedImu *a = entry (buffer, buffer->count - 2),
                        *b = entry (buffer, buffer->count - 1);
    added.gyro_shake2 = follow_shake (buffer, b->gyro_shake2, a->imu.gyro_radps, b->imu.gyro_radps,
                                      imu->gyro_radps);
    added.accel_shake2 = follow_shake (buffer, b->accel_shake2, a->imu.accel_mps2,
                                       b->imu.accel_mps2, imu->accel_mps2);
  }
  buffer->ring[buffer->count++ % PEL_IMU_BUFFER_LENGTH] = added;
}

/* The index of the first sample later than time_ns, or buffer->count. */
static int64_t
index_after (const PelImuBuffer *buffer, int64_t time_ns)
{
  int64_t low = oldest_index (buffer), high = buffer->count;
  while (low < high) {
    const int64_t middle = (low + high) / 2;
    if (entry (buffer, middle)->time_ns > time_ns)
      high = middle;
    else
      low = middle + 1;
  }
  return low;
}

/* The reading at a time just before sample `next`, and the length of the stretch that it is in. */
static PelImu
reading_before (const PelImuBuffer *buffer, int64_t next, int64_t time_ns, double *stretch_s)
{
  const PelStampedImu *a = entry (buffer, MAX (next - 1, oldest_index (buffer)));
  const PelStampedImu *b = entry (buffer, MIN (next, buffer->count - 1));
  if (a == b) {
    *stretch_s = 2 * fabs (pel_seconds (time_ns - a->time_ns));
    return a->imu;
  }
  *stretch_s = pel_seconds (b->time_ns - a->time_ns);
  const double t = pel_seconds (time_ns - a->time_ns) / *stretch_s;
  return (PelImu){ vec3_lerp (a->imu.gyro_radps, b->imu.gyro_radps, t),
                   vec3_lerp (a->imu.accel_mps2, b->imu.accel_mps2, t) };
}

Vec3
pel_imu_buffer_turn_rate (const PelImuBuffer *buffer, int64_t time_ns)
{
  Vec3 mean_radps = { 0 };
  for (int i = 0; i < TURN_RATE_POINTS; i++, time_ns -= TURN_RATE_STEP_NS) {
    double stretch_s;
    const PelImu imu = reading_before (buffer, index_after (buffer, time_ns), time_ns, &stretch_s);
    mean_radps = vec3_add_scaled (mean_radps, imu.gyro_radps, 1.0 / TURN_RATE_POINTS);
  }
  return mean_radps;
}

/* Carries an error (attitude, position, velocity), spaced `stride` apart, through one step in
 * which the velocity changes by `kick_mps`. */
static inline void
carry_error (double *error, ptrdiff_t stride, Vec3 kick_mps, double dt_s)
{
  const Vec3 attitude = { error[0], error[stride], error[2 * stride] };
  double tilt_mps[3];
  vec3_store (tilt_mps, vec3_cross (attitude, kick_mps));
  for (int i = 0; i < 3; i++) {
    error[(3 + i) * stride] += dt_s * (error[(6 + i) * stride] + tilt_mps[i] / 2);
    error[(6 + i) * stride] += tilt_mps[i];
  }
}

static void
add_noise (double P[9][9], Vec3 kick_mps, double dt_s, double gyro_density2, double accel_density2)
{
  for (int i = 0; i < 3; i++) /* half of the gyro's noise acts before the kick */
    P[i][i] += gyro_density2 * dt_s / 2;
  for (int i = 0; i < 9; i++)
    carry_error (&P[0][i], 9, kick_mps, dt_s);
  for (int i = 0; i < 9; i++)
    carry_error (P[i], 1, kick_mps, dt_s);
  for (int i = 0; i < 3; i++) {
    P[i][i] += gyro_density2 * dt_s / 2;
    P[3 + i][3 + i] += accel_density2 * dt_s * dt_s * dt_s / 3;
    P[3 + i][6 + i] += accel_density2 * dt_s * dt_s / 2;
    P[6 + i][3 + i] += accel_density2 * dt_s * dt_s / 2;
    P[6 + i][6 + i] += accel_density2 * dt_s;
  }
}

/* One midpoint step with an unbiased reading. Returns the change in velocity. */
static Vec3
advance (PelImuDelta *delta, PelImu imu, double dt_s)
{
  const Mat3 half_turn = so3_exp (vec3_scale (imu.gyro_radps, dt_s / 2));
  const Mat3 R_middle = mat3_mul (delta->R, half_turn);
  const Vec3 kick_mps = vec3_scale (mat3_apply (R_middle, imu.accel_mps2), dt_s);
  delta->position_m = vec3_add_scaled (delta->position_m,
                                       vec3_add_scaled (delta->velocity_mps, kick_mps, 0.5), dt_s);
  delta->velocity_mps = vec3_add (delta->velocity_mps, kick_mps);
  delta->R = mat3_mul (R_middle, half_turn);

  Mat3 *G = delta->d_dgyro_bias, *A = delta->d_daccel_bias;
  const Mat3 dkick_dgyro_bias =
      mat3_mul (mat3_skew (vec3_scale (kick_mps, -1)), mat3_add_scaled (G[0], R_middle, -dt_s / 2));
  G[0] = mat3_add_scaled (G[0], R_middle, -dt_s);
  G[1] = mat3_add_scaled (G[1], mat3_add_scaled (G[2], dkick_dgyro_bias, 0.5), dt_s);
  G[2] = mat3_add_scaled (G[2], dkick_dgyro_bias, 1);
  A[1] = mat3_add_scaled (A[1], mat3_add_scaled (A[2], R_middle, -dt_s / 2), dt_s);
  A[2] = mat3_add_scaled (A[2], R_middle, -dt_s);
  return kick_mps;
}

void
pel_imu_buffer_integrate (const PelImuBuffer *buffer, int64_t from_ns, int64_t to_ns,
                          PelImuBias bias, const PelImuNoise *noise, PelImuDelta *delta)
{
  *delta = (PelImuDelta){ .duration_s = pel_seconds (to_ns - from_ns), .R = mat3_identity () };
  for (int64_t next = index_after (buffer, from_ns); from_ns < to_ns; next++) {
    const int64_t end_ns =
        next < buffer->count ? MIN (entry (buffer, next)->time_ns, to_ns) : to_ns;
    const double dt_s = pel_seconds (end_ns - from_ns);
    double stretch_s;
    PelImu imu = reading_before (buffer, next, from_ns + (end_ns - from_ns) / 2, &stretch_s);
    imu.gyro_radps = vec3_sub (imu.gyro_radps, bias.gyro_radps);
    imu.accel_mps2 = vec3_sub (imu.accel_mps2, bias.accel_mps2);

    double gyro_density2 = noise->gyro_radps_rthz * noise->gyro_radps_rthz;
    double accel_density2 = noise->accel_mps2_rthz * noise->accel_mps2_rthz;
    const PelStampedImu *sample = entry (buffer, MIN (next, buffer->count - 1));
    const double share2 = buffer->vibration_share * buffer->vibration_share;
    gyro_density2 += share2 * fmax (sample->gyro_shake2 - gyro_density2, 0);
    accel_density2 += share2 * fmax (sample->accel_shake2 - accel_density2, 0);
    if (stretch_s > fmax (GAP_PERIODS * buffer->period_s, MIN_GAP_S)) {
      const double cube_s3 = stretch_s * stretch_s * stretch_s;
      gyro_density2 += UNSEEN_GYRO_RADPS2 * UNSEEN_GYRO_RADPS2 * cube_s3;
      accel_density2 += UNSEEN_ACCEL_MPS3 * UNSEEN_ACCEL_MPS3 * cube_s3;
      delta->gap_s = fmax (delta->gap_s, stretch_s);
    }
    add_noise (delta->covariance, advance (delta, imu, dt_s), dt_s, gyro_density2, accel_density2);
    from_ns = end_ns;
  }
}

static Vec3
squared (Vec3 v)
{
  return (Vec3){ v.x * v.x, v.y * v.y, v.z * v.z };
}

static Vec3
root (Vec3 v)
{
  return (Vec3){ sqrt (v.x), sqrt (v.y), sqrt (v.z) };
}

int
pel_imu_buffer_statistics (const PelImuBuffer *buffer, int64_t from_ns, int64_t to_ns, PelImu *mean,
                           PelImu *sigma)
{
  const int64_t first = index_after (buffer, from_ns), end = index_after (buffer, to_ns);
  const double weight = 1 / (double) MAX (end - first, 1);
  PelImu variance = *mean = (PelImu){ 0 };
  for (int64_t i = first; i < end; i++) {
    const PelImu *imu = &entry (buffer, i)->imu;
    mean->gyro_radps = vec3_add_scaled (mean->gyro_radps, imu->gyro_radps, weight);
    mean->accel_mps2 = vec3_add_scaled (mean->accel_mps2, imu->accel_mps2, weight);
  }
  for (int64_t i = first; i < end; i++) {
    const PelImu *imu = &entry (buffer, i)->imu;
    variance.gyro_radps = vec3_add_scaled (
        variance.gyro_radps, squared (vec3_sub (imu->gyro_radps, mean->gyro_radps)), weight);
    variance.accel_mps2 = vec3_add_scaled (
        variance.accel_mps2, squared (vec3_sub (imu->accel_mps2, mean->accel_mps2)), weight);
  }
  *sigma = (PelImu){ root (variance.gyro_radps), root (variance.accel_mps2) };
  return (int) (end - first);
}
