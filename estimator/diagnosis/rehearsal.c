/* Tries settings out on a take. */
#include "estimator/diagnosis/take.h"

#include "estimator/estimator.h"

#include <string.h>

#define MIN_TRACKING_FRAMES 25
#define FLIP_SPAN_S 1.5
/* A pattern of signs must leave less than this share of the misfit to be believed. */
#define CLEARLY_BETTER 0.6

static const PelStampedImu *
imu_at (const PelTake *take, guint index)
{
  return &g_array_index (take->imu, PelStampedImu, index);
}

/* The start of the stretch in which the gyro's readings vary most. */
static int64_t
liveliest_ns (const PelTake *take, int64_t duration_ns)
{
  Vec3 sum = { 0 };
  double square = 0, best = -1;
  int64_t best_ns = imu_at (take, 0)->time_ns;
  for (guint first = 0, end = 0; end < take->imu->len; first++) {
    for (; end < take->imu->len
           && imu_at (take, end)->time_ns - imu_at (take, first)->time_ns < duration_ns;
         end++) {
      const Vec3 gyro = imu_at (take, end)->imu.gyro_radps;
      sum = vec3_add (sum, gyro);
      square += vec3_dot (gyro, gyro);
    }
    const double spread = square - vec3_dot (sum, sum) / (end - first);
    if (spread > best) {
      best = spread;
      best_ns = imu_at (take, first)->time_ns;
    }
    const Vec3 gyro = imu_at (take, first)->imu.gyro_radps;
    sum = vec3_sub (sum, gyro);
    square -= vec3_dot (gyro, gyro);
  }
  return best_ns;
}

PelRehearsal
pel_take_rehearse (const PelTake *take, const PelSettings *settings, double duration_s)
{
  /* The user's tuning may be part of the trouble, so only the geometry and the IMU's are kept. */
  g_autofree PelSettings *plain = g_new0 (PelSettings, 1);
  plain->calibration = pel_settings_tuned_calibration (settings);
  plain->calibration.imu_noise = settings->calibration.imu_noise;
  g_autoptr (PelEstimator) estimator = pel_estimator_new (pel_method_at (0), plain);
  g_autofree PelFeatures *features = g_new (PelFeatures, 1);
  PelRehearsal rehearsal = { .calibration = plain->calibration };

  const int64_t from_ns = liveliest_ns (take, pel_nanoseconds (duration_s));
  int frames = 0, tracking = 0;
  for (guint i = 0, next = 0; i < take->frames->len; i++) {
    const PelTakeFrame *frame = &g_array_index (take->frames, PelTakeFrame, i);
    if (frame->time_ns < from_ns || pel_seconds (frame->time_ns - from_ns) > duration_s)
      continue;
    const int64_t needed_ns = pel_estimator_imu_needed_ns (estimator, frame->time_ns);
    for (; next < take->imu->len && (next == 0 || imu_at (take, next - 1)->time_ns < needed_ns);
         next++)
      pel_estimator_add_sample (
          estimator, &(PelSample){ .kind = PEL_SAMPLE_IMU,
                                   .time_ns = imu_at (take, next)->time_ns,
                                   .imu = pel_imu_correct (settings, imu_at (take, next)->imu) });
    features->time_ns = frame->time_ns;
    features->count = (int) frame->count;
    if (frame->count > 0)
      memcpy (features->items, &g_array_index (take->corners, PelFeature, frame->first),
              frame->count * sizeof (PelFeature));
    const PelEstimate *estimate = pel_estimator_add_frame (estimator, features);
    frames +=
        estimate->state.health != PEL_HEALTH_STILL && estimate->state.health != PEL_HEALTH_STARTING;
    if (estimate->state.health == PEL_HEALTH_TRACKING) {
      tracking++;
      rehearsal.calibration = estimate->calibration;
    }
  }
  rehearsal.tracking_share = tracking < MIN_TRACKING_FRAMES ? 0 : (double) tracking / frames;
  return rehearsal;
}

/* Over one span, the velocity that each of the accelerometer's axes adds up to in fixed axes, less
 * the straight line of gravity. Adds the products of these three to `products`. */
static guint
add_span_products (const PelTake *take, const PelSettings *settings, Vec3 bias_radps, guint first,
                   Mat3 *products)
{
  Mat3 R = mat3_identity (), velocities = { 0 }, sum = { 0 }, sum_t = { 0 }; /* a column per axis */
  double n = 0, times = 0, times2 = 0, time_s = 0;
  guint i = first + 1;
  for (; i < take->imu->len && time_s < FLIP_SPAN_S; i++) {
    const double dt_s = pel_seconds (imu_at (take, i)->time_ns - imu_at (take, i - 1)->time_ns);
    const PelImu imu = pel_imu_correct (settings, imu_at (take, i)->imu);
    R = mat3_mul (R, so3_exp (vec3_scale (vec3_sub (imu.gyro_radps, bias_radps), dt_s)));
    velocities = mat3_add_scaled (
        velocities,
        mat3_mul (R, mat3_diagonal (imu.accel_mps2.x, imu.accel_mps2.y, imu.accel_mps2.z)), dt_s);
    time_s += dt_s;
    n++;
    times += time_s;
    times2 += time_s * time_s;
    sum = mat3_add_scaled (sum, velocities, 1);
    sum_t = mat3_add_scaled (sum_t, velocities, time_s);
    *products = mat3_add_scaled (*products, mat3_mul (mat3_transpose (velocities), velocities), 1);
  }
  const Mat3 trend = mat3_add_scaled (sum_t, sum, -times / n);
  *products = mat3_add_scaled (*products, mat3_mul (mat3_transpose (sum), sum), -1 / n);
  *products = mat3_add_scaled (*products, mat3_mul (mat3_transpose (trend), trend),
                               -1 / fmax (times2 - times * times / n, 1e-12));
  return i;
}

unsigned
pel_take_accel_flips (const PelTake *take, const PelSettings *settings, Vec3 gyro_bias_radps)
{
  Mat3 products = { 0 };
  for (guint first = 0; first + 2 < take->imu->len;)
    first = add_span_products (take, settings, gyro_bias_radps, first, &products);
  unsigned best = 0;
  double best_misfit =
      CLEARLY_BETTER * vec3_dot ((Vec3){ 1, 1, 1 }, mat3_apply (products, (Vec3){ 1, 1, 1 }));
  for (unsigned flips = 1; flips <= 4; flips *= 2) {
    const Vec3 signs = pel_flip_signs (flips);
    const double misfit = vec3_dot (signs, mat3_apply (products, signs));
    if (misfit < best_misfit) {
      best_misfit = misfit;
      best = flips;
    }
  }
  return best;
}
