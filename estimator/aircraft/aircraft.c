#include "estimator/aircraft/aircraft.h"

#include "estimator/sample.h"

#include <string.h>

#define AIR_DENSITY_KGPM3 1.225
#define MIN_SPEED_MPS 0.1
#define MAX_TRIM_RAD 0.6
#define TRIM_ITERATIONS 40
#define DIFFERENCE_STEP 1e-6

/* Between our body axes and the textbooks', either way. */
static Vec3
flip (Vec3 v)
{
  return (Vec3){ v.x, -v.y, -v.z };
}

static double
pressure_pa (double speed_mps)
{
  return AIR_DENSITY_KGPM3 * speed_mps * speed_mps / 2;
}

static void
look_up (const PelAircraft *aircraft, double speed_mps, double *C)
{
  const double *at_pa = aircraft->pressures_pa, now_pa = pressure_pa (speed_mps);
  const int low = now_pa > at_pa[1];
  const double share = fmin (fmax ((now_pa - at_pa[low]) / (at_pa[low + 1] - at_pa[low]), 0), 1);
  for (int i = 0; i < PEL_COEFFICIENT_COUNT; i++) {
    const double *row = aircraft->coefficients[i];
    C[i] = row[low] + share * (row[low + 1] - row[low]);
  }
}

/* Euler's equations, on the textbooks' axes. */
static Vec3
spin_up_radps2 (const PelAircraft *aircraft, Vec3 w_radps, Vec3 moment_nm)
{
  const double *J = aircraft->inertia_kgm2;
  const Vec3 momentum = { J[0] * w_radps.x - J[3] * w_radps.z, J[1] * w_radps.y,
                          J[2] * w_radps.z - J[3] * w_radps.x };
  const Vec3 net_nm = vec3_sub (moment_nm, vec3_cross (w_radps, momentum));
  const double determinant = J[0] * J[2] - J[3] * J[3];
  return (Vec3){ (J[2] * net_nm.x + J[3] * net_nm.z) / determinant, net_nm.y / J[1],
                 (J[3] * net_nm.x + J[0] * net_nm.z) / determinant };
}

static void
nonlinear_change (const PelAircraft *aircraft, const double *C, const double *inputs,
                  double *change)
{
  const Vec3 v = flip (vec3_load (inputs)), w = flip (vec3_load (inputs + 3));
  const double thrust_n = inputs[6], elevator = inputs[7], aileron = inputs[8];
  const double speed_mps = fmax (vec3_norm (v), MIN_SPEED_MPS);
  const double alpha = atan2 (v.z, v.x), beta = atan2 (v.y, sqrt (v.x * v.x + v.z * v.z));
  const double b = aircraft->span_m, c = aircraft->chord_m, half_s = 0.5 / speed_mps;
  const double p = w.x * b * half_s, q = w.y * c * half_s, r = w.z * b * half_s;
  const double unit_n = pressure_pa (speed_mps) * aircraft->area_m2;

  const double lift =
      C[PEL_LIFT_ZERO] + C[PEL_LIFT_ALPHA] * alpha + C[PEL_LIFT_ELEVATOR] * elevator;
  const double drag = C[PEL_DRAG_ZERO] + C[PEL_DRAG_INDUCED] * lift * lift;
  const Vec3 force_n = { thrust_n + unit_n * (lift * sin (alpha) - drag * cos (alpha)),
                         unit_n * C[PEL_SIDE_BETA] * beta,
                         -unit_n * (lift * cos (alpha) + drag * sin (alpha)) };
  const double roll = C[PEL_ROLL_BETA] * beta + C[PEL_ROLL_P] * p + C[PEL_ROLL_R] * r
                      + C[PEL_ROLL_AILERON] * aileron;
  const double pitch = C[PEL_PITCH_ZERO] + C[PEL_PITCH_ALPHA] * alpha + C[PEL_PITCH_Q] * q
                       + C[PEL_PITCH_ELEVATOR] * elevator;
  const double yaw =
      C[PEL_YAW_BETA] * beta + C[PEL_YAW_P] * p + C[PEL_YAW_R] * r + C[PEL_YAW_AILERON] * aileron;
  const Vec3 moment_nm = vec3_scale ((Vec3){ b * roll, c * pitch, b * yaw }, unit_n);
  vec3_store (change, flip (vec3_add_scaled (vec3_cross (v, w), force_n, 1 / aircraft->mass_kg)));
  vec3_store (change + 3, flip (spin_up_radps2 (aircraft, w, moment_nm)));
}

static void
pack (const PelFlightState *state, Vec3 controls, double *inputs)
{
  vec3_store (inputs, state->velocity_body_mps);
  vec3_store (inputs + 3, state->turn_body_radps);
  vec3_store (inputs + 6, controls);
}

static void
linear_change (const PelDynamics *dynamics, const double *inputs, double *change)
{
  double trim[PEL_DYNAMICS_INPUTS];
  pack (&dynamics->trim, dynamics->trim_controls, trim);
  for (int i = 0; i < PEL_MOTION_SIZE; i++) {
    change[i] = dynamics->trim_change[i];
    for (int j = 0; j < PEL_DYNAMICS_INPUTS; j++)
      change[i] += dynamics->trim_jacobian[i][j] * (inputs[j] - trim[j]);
  }
}

/* The change of the body's velocity and rates, less gravity's part. */
static void
motion_change (const PelDynamics *dynamics, const double *inputs, double *change)
{
  if (dynamics->kind == PEL_DYNAMICS_RANDOM_WALK) {
    memset (change, 0, PEL_MOTION_SIZE * sizeof *change);
  } else if (dynamics->kind == PEL_DYNAMICS_LINEAR) {
    linear_change (dynamics, inputs, change);
  } else if (dynamics->kind == PEL_DYNAMICS_NONLINEAR) {
    nonlinear_change (&dynamics->aircraft, dynamics->trim_coefficients, inputs, change);
  } else {
    double C[PEL_COEFFICIENT_COUNT];
    look_up (&dynamics->aircraft, vec3_norm (vec3_load (inputs)), C);
    nonlinear_change (&dynamics->aircraft, C, inputs, change);
  }
}

static Vec3
controls_at (const PelDynamics *dynamics, double time_s)
{
  const PelCommands *commands = &dynamics->commands;
  Vec3 offset = commands->count > 0 ? commands->items[0].controls : (Vec3){ 0 };
  for (int i = 1; i < commands->count && time_s > commands->items[i - 1].time_s; i++) {
    const struct PelCommand *from = &commands->items[i - 1], *to = &commands->items[i];
    const double x = fmin ((time_s - from->time_s) / (to->time_s - from->time_s), 1);
    offset = vec3_lerp (from->controls, to->controls, x * x * (3 - 2 * x));
  }
  return vec3_add (dynamics->trim_controls, offset);
}

static void
differentiate (const PelDynamics *dynamics, double *inputs, double J[][PEL_DYNAMICS_INPUTS])
{
  double here[PEL_MOTION_SIZE], there[PEL_MOTION_SIZE];
  motion_change (dynamics, inputs, here);
  for (int j = 0; j < PEL_DYNAMICS_INPUTS; j++) {
    const double kept = inputs[j];
    inputs[j] += DIFFERENCE_STEP;
    motion_change (dynamics, inputs, there);
    inputs[j] = kept;
    for (int i = 0; i < PEL_MOTION_SIZE; i++)
      J[i][j] = (there[i] - here[i]) / DIFFERENCE_STEP;
  }
}

static bool
find_trim (PelDynamics *dynamics)
{
  const PelAircraft *aircraft = &dynamics->aircraft;
  const double *C = dynamics->trim_coefficients, speed_mps = aircraft->trim_speed_mps;
  const double unit_n = pressure_pa (speed_mps) * aircraft->area_m2;
  /* The lift curve with the elevator holding the pitching moment at zero. */
  const double coupling = C[PEL_LIFT_ELEVATOR] / C[PEL_PITCH_ELEVATOR];
  const double zero = C[PEL_LIFT_ZERO] - coupling * C[PEL_PITCH_ZERO];
  const double slope = C[PEL_LIFT_ALPHA] - coupling * C[PEL_PITCH_ALPHA];
  double alpha = 0, thrust_n = 0;
  for (int i = 0; i < TRIM_ITERATIONS; i++) {
    const double lift = (aircraft->mass_kg * PEL_GRAVITY_MPS2 - thrust_n * sin (alpha)) / unit_n;
    alpha = (lift - zero) / slope;
    thrust_n = unit_n * (C[PEL_DRAG_ZERO] + C[PEL_DRAG_INDUCED] * lift * lift) / cos (alpha);
  }
  const double elevator = -(C[PEL_PITCH_ZERO] + C[PEL_PITCH_ALPHA] * alpha) / C[PEL_PITCH_ELEVATOR];
  dynamics->trim_controls = (Vec3){ thrust_n, elevator, 0 };
  dynamics->trim = (PelFlightState){
    .T_world_from_body.R = so3_exp ((Vec3){ 0, -alpha, 0 }),
    .velocity_body_mps = { speed_mps * cos (alpha), 0, -speed_mps * sin (alpha) },
  };
  return fabs (alpha) < MAX_TRIM_RAD && fabs (elevator) < MAX_TRIM_RAD;
}

bool
pel_dynamics_init (PelDynamics *dynamics, PelDynamicsKind kind, const PelAircraft *aircraft,
                   const PelCommands *commands)
{
  *dynamics = (PelDynamics){ .kind = kind, .aircraft = *aircraft, .commands = *commands };
  if (kind == PEL_DYNAMICS_RANDOM_WALK)
    return true;
  if (!(aircraft->mass_kg > 0))
    return false;
  look_up (aircraft, aircraft->trim_speed_mps, dynamics->trim_coefficients);
  if (!find_trim (dynamics))
    return false;
  double inputs[PEL_DYNAMICS_INPUTS];
  pack (&dynamics->trim, dynamics->trim_controls, inputs);
  dynamics->kind = PEL_DYNAMICS_NONLINEAR;
  motion_change (dynamics, inputs, dynamics->trim_change);
  differentiate (dynamics, inputs, dynamics->trim_jacobian);
  dynamics->kind = kind;
  return true;
}

Vec3
pel_dynamics_force_mps2 (const PelDynamics *dynamics, const PelFlightState *state, double time_s)
{
  double inputs[PEL_DYNAMICS_INPUTS], change[PEL_MOTION_SIZE];
  pack (state, controls_at (dynamics, time_s), inputs);
  motion_change (dynamics, inputs, change);
  return vec3_add (vec3_load (change),
                   vec3_cross (state->turn_body_radps, state->velocity_body_mps));
}

void
pel_dynamics_jacobian (const PelDynamics *dynamics, const PelFlightState *state, double time_s,
                       double J[PEL_MOTION_SIZE][PEL_DYNAMICS_INPUTS])
{
  double inputs[PEL_DYNAMICS_INPUTS];
  pack (state, controls_at (dynamics, time_s), inputs);
  differentiate (dynamics, inputs, J);
}

/* A change of state, or its rate. The turn is a rotation vector on the first body's axes. */
typedef struct {
  Vec3 turn, position, velocity, rates;
} Change;

static Change
add_change (Change a, Change b, double s)
{
  return (Change){ vec3_add_scaled (a.turn, b.turn, s), vec3_add_scaled (a.position, b.position, s),
                   vec3_add_scaled (a.velocity, b.velocity, s),
                   vec3_add_scaled (a.rates, b.rates, s) };
}

static PelFlightState
changed (const PelFlightState *state, Change change)
{
  const PelPose *T = &state->T_world_from_body;
  return (PelFlightState){
    { mat3_mul (T->R, so3_exp (change.turn)), vec3_add (T->t_m, change.position) },
    vec3_add (state->velocity_body_mps, change.velocity),
    vec3_add (state->turn_body_radps, change.rates),
  };
}

static Change
rate_after (const PelDynamics *dynamics, const PelFlightState *first, Change change, double time_s)
{
  const PelFlightState state = changed (first, change);
  const Mat3 R = state.T_world_from_body.R;
  const double gravity_mps2 = dynamics->kind == PEL_DYNAMICS_RANDOM_WALK ? 0 : PEL_GRAVITY_MPS2;
  double inputs[PEL_DYNAMICS_INPUTS], motion[PEL_MOTION_SIZE];
  pack (&state, controls_at (dynamics, time_s), inputs);
  motion_change (dynamics, inputs, motion);
  return (Change){
    vec3_add_scaled (state.turn_body_radps, vec3_cross (change.turn, state.turn_body_radps), 0.5),
    mat3_apply (R, state.velocity_body_mps),
    vec3_add_scaled (vec3_load (motion), mat3_row (R, 2), -gravity_mps2),
    vec3_load (motion + 3),
  };
}

PelFlightState
pel_dynamics_step (const PelDynamics *dynamics, const PelFlightState *state, double time_s,
                   double step_s)
{
  static const double stages[] = { 0, 0.5, 0.5, 1 }, weights[] = { 1, 2, 2, 1 };
  const Change none = { 0 };
  Change rate = none, sum = none;
  for (int i = 0; i < 4; i++) {
    const double ahead_s = stages[i] * step_s;
    rate = rate_after (dynamics, state, add_change (none, rate, ahead_s), time_s + ahead_s);
    sum = add_change (sum, rate, weights[i] * step_s / 6);
  }
  return changed (state, sum);
}
