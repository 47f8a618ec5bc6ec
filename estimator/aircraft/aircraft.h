/* A fixed-wing aircraft in still air at sea level. Body axes: x forward, y left, z up, from the
 * centre of mass. Coefficients have the signs of the textbooks, whose y is right and z down. */
#pragma once

#include "estimator/math/rotation.h"

#define PEL_AIRCRAFT_PRESSURES 3
#define PEL_MAX_COMMANDS 64

/* Per radian, and per unit of p b / 2V, q c / 2V and r b / 2V. */
typedef enum {
  PEL_LIFT_ZERO,
  PEL_LIFT_ALPHA,
  PEL_LIFT_ELEVATOR,
  PEL_DRAG_ZERO,
  PEL_DRAG_INDUCED,
  PEL_SIDE_BETA,
  PEL_ROLL_BETA,
  PEL_ROLL_P,
  PEL_ROLL_R,
  PEL_ROLL_AILERON,
  PEL_PITCH_ZERO,
  PEL_PITCH_ALPHA,
  PEL_PITCH_Q,
  PEL_PITCH_ELEVATOR,
  PEL_YAW_BETA,
  PEL_YAW_P,
  PEL_YAW_R,
  PEL_YAW_AILERON,
  PEL_COEFFICIENT_COUNT,
} PelCoefficient;

typedef struct {
  double mass_kg; /* zero: there is no aircraft */
  double span_m, chord_m, area_m2, trim_speed_mps;
  double inertia_kgm2[4];                      /* xx, yy, zz, xz */
  double pressures_pa[PEL_AIRCRAFT_PRESSURES]; /* dynamic, and rising */
  double coefficients[PEL_COEFFICIENT_COUNT][PEL_AIRCRAFT_PRESSURES];
} PelAircraft;

/* Open-loop controls as offsets from trim. They ease from one command to the next. */
typedef struct {
  int count;
  struct PelCommand {
    double time_s; /* from the first frame; rising */
    Vec3 controls; /* thrust in newtons, then elevator and aileron in radians */
  } items[PEL_MAX_COMMANDS];
} PelCommands;

typedef struct {
  PelPose T_world_from_body;
  Vec3 velocity_body_mps, turn_body_radps;
} PelFlightState;

typedef enum {
  PEL_DYNAMICS_RANDOM_WALK, /* velocity and rates stay as they are */
  PEL_DYNAMICS_LINEAR,      /* the next, linearised about trim */
  PEL_DYNAMICS_NONLINEAR,   /* with the coefficients at the trim's dynamic pressure */
  PEL_DYNAMICS_TABULATED,   /* with those at the present one */
} PelDynamicsKind;

/* The body's velocity and rates, and then the controls. */
enum { PEL_MOTION_SIZE = 6, PEL_DYNAMICS_INPUTS = 9 };

typedef struct {
  PelDynamicsKind kind;
  PelAircraft aircraft;
  PelCommands commands;
  PelFlightState trim; /* level flight along x, at the origin */
  Vec3 trim_controls;
  double trim_coefficients[PEL_COEFFICIENT_COUNT];
  double trim_change[PEL_MOTION_SIZE], trim_jacobian[PEL_MOTION_SIZE][PEL_DYNAMICS_INPUTS];
} PelDynamics;

/* False if the aircraft has no level flight at its trim speed. A random walk needs none. */
bool pel_dynamics_init (PelDynamics *dynamics, PelDynamicsKind kind, const PelAircraft *aircraft,
                        const PelCommands *commands);
/* What an accelerometer at the centre of mass would read. Not for a random walk. */
Vec3 pel_dynamics_force_mps2 (const PelDynamics *dynamics, const PelFlightState *state,
                              double time_s);
/* Of the change of the body's velocity and rates, by these and the controls. */
void pel_dynamics_jacobian (const PelDynamics *dynamics, const PelFlightState *state, double time_s,
                            double J[PEL_MOTION_SIZE][PEL_DYNAMICS_INPUTS]);
/* One fourth-order Runge-Kutta step. */
PelFlightState pel_dynamics_step (const PelDynamics *dynamics, const PelFlightState *state,
                                  double time_s, double step_s);
