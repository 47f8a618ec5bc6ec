#include "devices/simulator/path.h"

#define LOOP_RATE_RADPS 0.3
#define LOOP_RADIUS_X_M 3.5
#define LOOP_RADIUS_Y_M 2.1
#define FLYING_HEIGHT_M 1.45
#define LANDED_HEIGHT_M 0.25
#define HEADING_RAD 1.05 /* from straight outwards, towards the direction of travel */
#define CRUISE_SPEED_MPS 0.8
#define CRUISE_LENGTH_M 4.0

/* A function of time at one instant: its value and first two derivatives. */
typedef struct {
  double value, d, dd;
} Jet;

static Jet
jet_constant (double value)
{
  return (Jet){ value, 0, 0 };
}

/* a + s b */
static Jet
jet_add_scaled (Jet a, Jet b, double s)
{
  return (Jet){ a.value + s * b.value, a.d + s * b.d, a.dd + s * b.dd };
}

static Jet
jet_mul (Jet a, Jet b)
{
  return (Jet){ a.value * b.value, a.d * b.value + a.value * b.d,
                a.dd * b.value + 2 * a.d * b.d + a.value * b.dd };
}

static Jet
wave_at (PelWave wave, Jet clock_s)
{
  const Jet angle = jet_add_scaled (jet_constant (wave.phase_rad), clock_s, wave.rate_radps);
  const double s = wave.amplitude * sin (angle.value), c = wave.amplitude * cos (angle.value);
  return (Jet){ s, c * angle.d, c * angle.dd - s * angle.d * angle.d };
}

/* A weight between 0 and 1, and its integral over time. */
typedef struct {
  Jet weight;
  double integral_s;
} Ease;

/* Rises from 0 at time zero to 1 at PEL_EASE_S, as the quintic with flat ends. */
static Ease
ease_in (double time_s)
{
  const double x = CLAMP (time_s / PEL_EASE_S, 0, 1), rest = 1 - x;
  return (Ease){
    { x * x * x * (10 + x * (6 * x - 15)), 30 * x * x * rest * rest / PEL_EASE_S,
      60 * x * rest * (1 - 2 * x) / (PEL_EASE_S * PEL_EASE_S) },
    PEL_EASE_S * x * x * x * x * (2.5 + x * (x - 3)) + fmax (time_s - PEL_EASE_S, 0),
  };
}

/* 1 throughout the span, and 0 away from it. */
static Ease
ease_over (PelSpan span, double time_s)
{
  if (!(span.duration_s > 0))
    return (Ease){ jet_constant (0), 0 };
  const Ease in = ease_in (time_s - span.start_s + PEL_EASE_S);
  const Ease out = ease_in (time_s - span.start_s - span.duration_s);
  return (Ease){ jet_add_scaled (in.weight, out.weight, -1), in.integral_s - out.integral_s };
}

static Jet
time_spent_in (PelSpan span, double time_s)
{
  const Ease ease = ease_over (span, time_s);
  return (Jet){ ease.integral_s, ease.weight.value, ease.weight.d };
}

PelPath
pel_path_make (const PelScenario *scenario, PelRandom *random)
{
  /* A slow wave to vary the laps and a quick one to excite the IMU, in metres or radians. */
  static const PelWave typical[6][PEL_WAVES_PER_AXIS] = {
    { { 0.25, 0.47, 0 }, { 0.16, 1.9, 0 } }, { { 0.25, 0.71, 0 }, { 0.14, 2.3, 0 } },
    { { 0.30, 0.53, 0 }, { 0.13, 2.1, 0 } }, { { 0.07, 0.83, 0 }, { 0.06, 2.2, 0 } },
    { { 0.07, 0.61, 0 }, { 0.06, 1.7, 0 } }, { { 0.35, 0.37, 0 }, { 0.10, 1.5, 0 } },
  };
  PelPath path = { .scenario = *scenario, .start_rad = pel_random_uniform (random, 0, 2 * M_PI) };
  for (int axis = 0; axis < 6; axis++)
    for (int i = 0; i < PEL_WAVES_PER_AXIS; i++) {
      PelWave *wave = &path.sway[axis][i];
      wave->amplitude = typical[axis][i].amplitude * pel_random_uniform (random, 0.85, 1.15);
      wave->rate_radps = typical[axis][i].rate_radps * pel_random_uniform (random, 0.85, 1.15);
      wave->phase_rad = pel_random_uniform (random, 0, 2 * M_PI);
    }
  return path;
}

/* x, y, z, roll, pitch, yaw. The loop runs on two clocks, one for position and one for attitude,
 * and each kind of special motion stops one or both. */
static void
coordinates_at (const PelPath *path, double time_s, Jet q[6])
{
  const PelScenario *scenario = &path->scenario;
  const Jet zero = jet_constant (0), cruised_s = time_spent_in (scenario->cruise, time_s);
  Jet turning_s = jet_add_scaled ((Jet){ time_s, 1, 0 }, cruised_s, -1), resting = zero;
  for (int i = 0; i < PEL_MAX_RESTS; i++) {
    turning_s = jet_add_scaled (turning_s, time_spent_in (scenario->rests[i], time_s), -1);
    resting = jet_add_scaled (resting, ease_over (scenario->rests[i], time_s).weight, 1);
  }
  Jet moving_s = jet_add_scaled (turning_s, time_spent_in (scenario->pivot, time_s), -1);
  turning_s = jet_add_scaled (zero, turning_s, scenario->pace);
  moving_s = jet_add_scaled (zero, moving_s, scenario->pace);

  q[0] =
      wave_at ((PelWave){ LOOP_RADIUS_X_M, LOOP_RATE_RADPS, path->start_rad + M_PI_2 }, moving_s);
  q[1] = wave_at ((PelWave){ LOOP_RADIUS_Y_M, LOOP_RATE_RADPS, path->start_rad }, moving_s);
  q[2] = jet_constant (FLYING_HEIGHT_M);
  q[3] = q[4] = zero;
  q[5] = jet_add_scaled (jet_constant (path->start_rad + HEADING_RAD), turning_s, LOOP_RATE_RADPS);
  for (int axis = 0; axis < 6; axis++)
    for (int i = 0; i < PEL_WAVES_PER_AXIS; i++)
      q[axis] = jet_add_scaled (q[axis],
                                wave_at (path->sway[axis][i], axis < 3 ? moving_s : turning_s), 1);

  if (scenario->cruise.duration_s > 0) { /* along the hall, centred so as to stay inside it */
    const double total_s = scenario->cruise.duration_s + PEL_EASE_S;
    const double speed_mps = fmin (CRUISE_SPEED_MPS, CRUISE_LENGTH_M / total_s);
    q[0] = jet_add_scaled (q[0], cruised_s, speed_mps);
    q[0].value -= speed_mps * total_s / 2;
  }
  const double landed[6] = { [2] = LANDED_HEIGHT_M };
  for (int axis = 2; scenario->lands && axis < 5; axis++) {
    const Jet descent = jet_add_scaled (jet_constant (landed[axis]), q[axis], -1);
    q[axis] = jet_add_scaled (q[axis], jet_mul (resting, descent), 1);
  }
}

PelTrueState
pel_path_at (const PelPath *path, double time_s)
{
  Jet q[6];
  coordinates_at (path, time_s, q);
  const Jet roll = q[3], pitch = q[4], yaw = q[5];
  const Mat3 R = so3_from_euler ((Vec3){ roll.value, pitch.value, yaw.value });
  /* Each Euler rate turns about its own axis: the body's x, the tilted y and the world's z. */
  Vec3 gyro_radps = { roll.d, pitch.d * cos (roll.value), -pitch.d * sin (roll.value) };
  gyro_radps = vec3_add_scaled (gyro_radps, mat3_row (R, 2), yaw.d);
  const Vec3 force_mps2 = { q[0].dd, q[1].dd, q[2].dd + PEL_GRAVITY_MPS2 };
  return (PelTrueState){
    .T_world_from_body = { R, { q[0].value, q[1].value, q[2].value } },
    .velocity_mps = { q[0].d, q[1].d, q[2].d },
    .imu = { gyro_radps, mat3_transpose_apply (R, force_mps2) },
  };
}
