/* Compares the turning that the images show with the gyro's. */
#include "estimator/diagnosis/take.h"

#include "estimator/math/dense.h"
#include "estimator/math/stats.h"

#define PAIR_S 0.09
#define MAX_RAYS 120
#define MIN_RATES 15
#define MAX_OFFSET_S 0.3
#define OFFSET_STEP_S 0.005
#define MIN_EXPLAINED 0.7 /* of the variance */
#define ROBUST_MEDIANS 2.5
/* Neighbouring pairs share frames and errors, which formal standard deviations ignore. */
#define CORRELATION_FACTOR 2.5

bool
pel_take_motion (const PelTake *take, const PelTakeFrame *before, const PelTakeFrame *after,
                 const PelCamera *camera, PelImageMotion *motion)
{
  if (before->count == 0 || after->count == 0)
    return false;
  const PelFeature *a = &g_array_index (take->corners, PelFeature, before->first);
  const PelFeature *b = &g_array_index (take->corners, PelFeature, after->first);
  Vec3 rays[2][MAX_RAYS];
  int count = 0;
  for (guint i = 0, j = 0; i < before->count && count < MAX_RAYS; i++) {
    while (j < after->count && b[j].id < a[i].id)
      j++;
    count += j < after->count && b[j].id == a[i].id && !b[j].rejected
             && pel_camera_unproject (camera, a[i].u_px, a[i].v_px, &rays[0][count])
             && pel_camera_unproject (camera, b[j].u_px, b[j].v_px, &rays[1][count]);
  }
  return pel_image_motion (rays[0], rays[1], count, motion);
}

GArray *
pel_take_image_rates (const PelTake *take, const PelCamera *camera, guint limit)
{
  GArray *rates = g_array_new (false, false, sizeof (PelImageRate));
  const PelTakeFrame *all = (const PelTakeFrame *) take->frames->data;
  const guint count = take->frames->len;
  for (guint i = 0; i + 1 < count; i += 1 + count / limit) {
    guint j = i + 1;
    while (j + 1 < count && pel_seconds (all[j].time_ns - all[i].time_ns) < PAIR_S)
      j++;
    PelImageMotion motion;
    if (!pel_take_motion (take, &all[i], &all[j], camera, &motion))
      continue;
    const PelImageRate rate = { all[i].time_ns, all[j].time_ns,
                                vec3_scale (motion.turn_rad,
                                            1 / pel_seconds (all[j].time_ns - all[i].time_ns)) };
    g_array_append_val (rates, rate);
  }
  return rates;
}

typedef struct {
  const PelImageRate *rates;
  guint count;
  const PelStampedImu *imu;
  guint imu_count;
  Vec3 *angles_rad; /* the gyro's running sum */
  Vec3 *gyro_radps; /* its mean over each rate's span, at the offset last tried */
  double *weights, *misfits_radps;
  int64_t middle_ns;
} Problem;

typedef struct {
  double cost, explained, gain, weight;
  Mat3 Q, gyro_scatter;
  Vec3 image_mean_radps, gyro_mean_radps;
} Alignment;

/* False outside the IMU's samples, and inside gaps. */
static bool
angle_at (const Problem *p, int64_t time_ns, Vec3 *angle_rad)
{
  guint low = 0, high = p->imu_count - 1;
  while (high - low > 1) {
    const guint middle = (low + high) / 2;
    *(p->imu[middle].time_ns > time_ns ? &high : &low) = middle;
  }
  const double step_s = pel_seconds (p->imu[high].time_ns - p->imu[low].time_ns);
  const double t = pel_seconds (time_ns - p->imu[low].time_ns) / step_s;
  *angle_rad = vec3_lerp (p->angles_rad[low], p->angles_rad[high], CLAMP (t, 0, 1));
  return t >= 0 && t <= 1 && step_s < 2 * PAIR_S;
}

/* The orthogonal Q, proper or not, that maximises trace (Qᵀ cross). */
static Mat3
nearest_orthogonal (Mat3 cross)
{
  Mat3 V = mat3_mul (mat3_transpose (cross), cross);
  double values[3];
  if (!pel_dense_eigen (&V.m[0][0], values, 3))
    return mat3_identity ();
  const Vec3 first = vec3_unit (mat3_apply (cross, mat3_row (V, 2)));
  Vec3 third = vec3_unit (vec3_cross (first, mat3_apply (cross, mat3_row (V, 1))));
  const Vec3 second = vec3_cross (third, first);
  third = vec3_scale (third, copysign (1, vec3_dot (third, mat3_apply (cross, mat3_row (V, 0)))));
  return mat3_mul (mat3_from_columns (third, second, first), V);
}

static Alignment
align (Problem *p, double offset_s, double drift)
{
  Alignment a = { 0 };
  Mat3 cross = { 0 };
  double image_square = 0;
  for (guint i = 0; i < p->count; i++) {
    const PelImageRate *rate = &p->rates[i];
    const int64_t shift_ns =
        pel_nanoseconds (offset_s + drift * pel_seconds (rate->from_ns - p->middle_ns));
    Vec3 from_rad, to_rad;
    p->gyro_radps[i] = (Vec3){ NAN, NAN, NAN };
    if (!angle_at (p, rate->from_ns + shift_ns, &from_rad)
        || !angle_at (p, rate->to_ns + shift_ns, &to_rad))
      continue;
    const Vec3 gyro = p->gyro_radps[i] =
        vec3_scale (vec3_sub (to_rad, from_rad), 1 / pel_seconds (rate->to_ns - rate->from_ns));
    const double w = p->weights[i];
    a.weight += w;
    a.image_mean_radps = vec3_add_scaled (a.image_mean_radps, rate->rate_radps, w);
    a.gyro_mean_radps = vec3_add_scaled (a.gyro_mean_radps, gyro, w);
    cross = mat3_add_scaled (cross, mat3_outer (rate->rate_radps, gyro), w);
    a.gyro_scatter = mat3_add_scaled (a.gyro_scatter, mat3_outer (gyro, gyro), w);
    image_square += w * vec3_dot (rate->rate_radps, rate->rate_radps);
  }
  if (a.weight < MIN_RATES / 2.0)
    return (Alignment){ .cost = INFINITY, .Q = mat3_identity () };
  const Vec3 image = a.image_mean_radps = vec3_scale (a.image_mean_radps, 1 / a.weight);
  const Vec3 gyro = a.gyro_mean_radps = vec3_scale (a.gyro_mean_radps, 1 / a.weight);
  cross = mat3_add_scaled (cross, mat3_outer (image, gyro), -a.weight);
  a.gyro_scatter = mat3_add_scaled (a.gyro_scatter, mat3_outer (gyro, gyro), -a.weight);
  image_square -= a.weight * vec3_dot (image, image);

  a.Q = nearest_orthogonal (cross);
  const double agreement = mat3_trace (mat3_mul (mat3_transpose (a.Q), cross));
  a.gain = agreement / fmax (mat3_trace (a.gyro_scatter), 1e-30);
  a.explained = a.gain * agreement / fmax (image_square, 1e-30);
  a.cost = fmax (image_square - a.gain * agreement, 0) / a.weight;
  return a;
}

static Vec3
predicted_radps (const Problem *p, const Alignment *a, guint i)
{
  return vec3_scale (mat3_apply (a->Q, vec3_sub (p->gyro_radps[i], a->gyro_mean_radps)), a->gain);
}

static Vec3
observed_radps (const Problem *p, const Alignment *a, guint i)
{
  return vec3_sub (p->rates[i].rate_radps, a->image_mean_radps);
}

/* Cauchy weights, at a scale set by the pairs that moved: still ones would fit any model. */
static void
reweigh (Problem *p, const Alignment *a)
{
  g_autofree double *moving_radps = g_new0 (double, p->count);
  const double lively_radps = 0.5 * a->gain * sqrt (mat3_trace (a->gyro_scatter) / a->weight);
  size_t count = 0;
  for (guint i = 0; i < p->count; i++) {
    p->misfits_radps[i] = vec3_distance (observed_radps (p, a, i), predicted_radps (p, a, i));
    if (vec3_norm (predicted_radps (p, a, i)) > lively_radps)
      moving_radps[count++] = p->misfits_radps[i];
  }
  const double scale_radps =
      ROBUST_MEDIANS * pel_quantile (moving_radps, MAX (count, 1), 0.5) + 1e-6;
  for (guint i = 0; i < p->count; i++)
    p->weights[i] =
        isnan (p->misfits_radps[i]) ? 0 : 1 / (1 + pow (p->misfits_radps[i] / scale_radps, 2));
}

/* One Newton step on the offset or on the drift. Returns its standard deviation. */
static double
refine (Problem *p, PelTurnFit *fit, double offset_step_s, double drift_step)
{
  const Alignment at = align (p, fit->time_offset_s, fit->drift);
  const double above = align (p, fit->time_offset_s + offset_step_s, fit->drift + drift_step).cost;
  const double below = align (p, fit->time_offset_s - offset_step_s, fit->drift - drift_step).cost;
  const double curvature = above + below - 2 * at.cost;
  if (!(curvature > 0 && isfinite (curvature)))
    return INFINITY;
  const double steps = CLAMP ((below - above) / (2 * curvature), -5, 5);
  fit->time_offset_s += steps * offset_step_s;
  fit->drift += steps * drift_step;
  return CORRELATION_FACTOR * (offset_step_s + drift_step)
         * sqrt (2 * at.cost / (3 * at.weight * curvature));
}

/* Centres time on the motion, so that offset and drift are independent. Returns its span. */
static double
centre_on_motion (Problem *p)
{
  double sum = 1e-30, sum_s = 0, sum_s2 = 0;
  for (guint i = 0; i < p->count; i++) {
    const double weight = vec3_dot (p->rates[i].rate_radps, p->rates[i].rate_radps);
    const double time_s = pel_seconds (p->rates[i].from_ns - p->rates[0].from_ns);
    sum += weight;
    sum_s += weight * time_s;
    sum_s2 += weight * time_s * time_s;
  }
  p->middle_ns = p->rates[0].from_ns + pel_nanoseconds (sum_s / sum);
  return sqrt (12 * fmax (sum_s2 / sum - pow (sum_s / sum, 2), 1e-6));
}

static void
describe (const Problem *p, const Alignment *a, PelTurnFit *fit)
{
  const double variance = a->cost / 3 * CORRELATION_FACTOR * CORRELATION_FACTOR + 1e-12;
  Mat3 axes = mat3_scale (a->gyro_scatter, a->gain * a->gain);
  double energies[3] = { 0 };
  pel_dense_eigen (&axes.m[0][0], energies, 3);
  fit->in_step = a->explained > MIN_EXPLAINED && fit->time_offset_sigma_s < 0.02;
  fit->explained = a->explained;
  fit->gain = a->gain;
  fit->Q = a->Q;
  fit->gyro_bias_radps =
      vec3_add_scaled (a->gyro_mean_radps, mat3_transpose_apply (a->Q, a->image_mean_radps),
                       -1 / fmax (a->gain, 1e-30));
  fit->rotation_sigma_rad = sqrt (variance / fmax (energies[0] + energies[1], 1e-30));
  fit->handedness_known = energies[0] > 25 * variance;

  double seen[2] = { 0 }, felt[2] = { 0 }; /* across the optical axis, and about it */
  for (guint i = 0; i < p->count; i++)
    for (int axis = 0; axis < 3 && vec3_is_finite (p->gyro_radps[i]); axis++) {
      const double predicted = vec3_get (predicted_radps (p, a, i), axis);
      seen[axis / 2] += p->weights[i] * predicted * vec3_get (observed_radps (p, a, i), axis);
      felt[axis / 2] += p->weights[i] * predicted * predicted;
    }
  fit->focal_ratio =
      fmin (felt[0], felt[1]) > 400 * variance ? seen[0] / felt[0] / (seen[1] / felt[1]) : NAN;
}

PelTurnFit
pel_take_fit_turns (const PelTake *take, const GArray *rates, const PelSettings *settings)
{
  PelTurnFit fit = { .focal_ratio = NAN };
  if (rates->len < MIN_RATES || take->imu->len < 2)
    return fit;
  g_autofree Vec3 *angles_rad = g_new0 (Vec3, take->imu->len),
                  *gyro_radps = g_new0 (Vec3, rates->len);
  g_autofree double *weights = g_new (double, rates->len),
                    *misfits_radps = g_new (double, rates->len);
  Problem p = { (const PelImageRate *) rates->data,
                rates->len,
                (const PelStampedImu *) take->imu->data,
                take->imu->len,
                angles_rad,
                gyro_radps,
                weights,
                misfits_radps,
                0 };
  for (guint i = 1; i < p.imu_count; i++) {
    const Vec3 sum_radps = vec3_add (pel_imu_correct (settings, p.imu[i - 1].imu).gyro_radps,
                                     pel_imu_correct (settings, p.imu[i].imu).gyro_radps);
    angles_rad[i] = vec3_add_scaled (angles_rad[i - 1], sum_radps,
                                     pel_seconds (p.imu[i].time_ns - p.imu[i - 1].time_ns) / 2);
  }
  for (guint i = 0; i < p.count; i++) {
    weights[i] = 1;
    fit.image_turn_radps += vec3_dot (p.rates[i].rate_radps, p.rates[i].rate_radps) / p.count;
  }
  fit.image_turn_radps = sqrt (fit.image_turn_radps);
  fit.drift_span_s = centre_on_motion (&p);

  const double stated_s = pel_settings_get (settings, PEL_PARAM_TIME_OFFSET) * 1e-3;
  const int reach = (int) ceil ((MAX_OFFSET_S + fabs (stated_s)) / OFFSET_STEP_S);
  double best = -INFINITY;
  for (int i = -reach; i <= reach; i++) {
    const double explained = align (&p, i * OFFSET_STEP_S, 0).explained;
    if (explained > best) {
      best = explained;
      fit.time_offset_s = i * OFFSET_STEP_S;
    }
  }
  Alignment a = align (&p, fit.time_offset_s, 0);
  for (int round = 0; round < 6 && isfinite (a.cost); round++) {
    reweigh (&p, &a);
    fit.time_offset_sigma_s = refine (&p, &fit, OFFSET_STEP_S, 0);
    fit.drift_sigma = refine (&p, &fit, 0, 2 * OFFSET_STEP_S / fit.drift_span_s);
    a = align (&p, fit.time_offset_s, fit.drift);
  }
  if (isfinite (a.cost))
    describe (&p, &a, &fit);
  return fit;
}
