/* A path that an aircraft flies from trim, under open-loop controls. */
#include "devices/formats/aircraft-file.h"
#include "devices/simulator/keys.h"
#include "devices/simulator/motion.h"

#include <glib/gi18n-lib.h>

#define STEP_S 0.005
#define MAX_FLIGHT_S 3600

typedef struct {
  PelDynamics dynamics;
  int count;
  PelFlightState states[]; /* one every STEP_S */
} Flight;

static PelTrueState
flight_state (const void *path, double time_s)
{
  const Flight *flight = path;
  const int index = (int) fmin (fmax (time_s / STEP_S, 0), flight->count - 1);
  const PelFlightState state = pel_dynamics_step (&flight->dynamics, &flight->states[index],
                                                  index * STEP_S, time_s - index * STEP_S);
  return (PelTrueState){
    .T_world_from_body = state.T_world_from_body,
    .velocity_mps = mat3_apply (state.T_world_from_body.R, state.velocity_body_mps),
    .imu = { state.turn_body_radps, pel_dynamics_force_mps2 (&flight->dynamics, &state, time_s) },
  };
}

static bool
fly (PelYaml map, Flight *flight, GError **error)
{
  for (int i = 1; i < flight->count; i++) {
    PelFlightState *state = &flight->states[i];
    *state = pel_dynamics_step (&flight->dynamics, state - 1, (i - 1) * STEP_S, STEP_S);
    if (!(vec3_norm (state->velocity_body_mps) < PEL_KEY_LIMIT
          && vec3_norm (state->turn_body_radps) < 1 / STEP_S))
      return pel_yaml_fail (map, error,
                            _ ("The flight runs away after %.1f s. Check the aircraft’s "
                               "coefficients and the controls."),
                            i * STEP_S);
  }
  return true;
}

static void *
read_flight (PelYaml map, double travel_s, PelRandom *random, GError **error)
{
  PelAircraft aircraft = { 0 };
  PelCommands commands = { 0 };
  Vec3 from_m = { 0 };
  if (!pel_key_require (map, "aircraft", error)
      || !pel_aircraft_read (pel_yaml_get (map, "aircraft"), NULL, &aircraft, error)
      || !pel_commands_read (pel_yaml_get (map, "controls"), &commands, error)
      || !pel_key_vec3 (map, "from_m", 1, &from_m, error))
    return NULL;
  if (travel_s > MAX_FLIGHT_S) {
    pel_yaml_fail (map, error, _ ("An aircraft flies for at most %d s."), MAX_FLIGHT_S);
    return NULL;
  }
  const int count = (int) ((travel_s + 1) / STEP_S);
  g_autofree Flight *flight = g_malloc (sizeof (Flight) + count * sizeof (PelFlightState));
  pel_dynamics_init (&flight->dynamics, PEL_DYNAMICS_TABULATED, &aircraft, &commands);
  flight->count = count;
  flight->states[0] = flight->dynamics.trim;
  flight->states[0].T_world_from_body.t_m = from_m;
  return fly (map, flight, error) ? g_steal_pointer (&flight) : NULL;
}

const PelPathKind pel_path_aircraft = { "aircraft", PEL_KEYS ("aircraft", "controls", "from_m"),
                                        read_flight, .state = flight_state };
