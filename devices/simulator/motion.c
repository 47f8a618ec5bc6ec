#include "devices/simulator/motion.h"

#include "devices/simulator/keys.h"

#include <glib/gi18n-lib.h>

#define MAX_SWAYS 16
/* Of the central differences. Shorter steps lose more to rounding than they gain, because a banked
 * attitude is differentiated three times. */
#define STEP_S 2e-3

static const PelPathKind *const kinds[] = {
  &pel_path_hover,     &pel_path_line,   &pel_path_circle,
  &pel_path_waypoints, &pel_path_bezier, &pel_path_aircraft,
};

enum { FIXED, LEVEL, FORWARD, COORDINATED, LOOK_AT };
enum { UP_IS_SKY, UP_IS_TRAVEL };

typedef struct {
  Vec3 position_m, attitude_rad;
  double period_s[3], phase_rad[3];
} Sway;

struct PelMotion {
  const PelPathKind *kind;
  void *path;
  double start_s, stop_s, ease_s; /* the first two are NaN where it does not happen */
  int attitude, image_up;
  Mat3 R_turn, R_body_from_cam;
  Vec3 target_m;
  int sway_count;
  Sway sways[MAX_SWAYS];
};

/* The integral of a rate that rises smoothly from 0 at time zero to 1 at ease_s. */
static double
ramp_s (double time_s, double ease_s)
{
  const double x = CLAMP (time_s / ease_s, 0, 1);
  return ease_s * x * x * x * x * (2.5 + x * (x - 3)) + fmax (time_s - ease_s, 0);
}

/* The path's own time, which stands still while the rig rests. */
static double
path_clock_s (const PelMotion *motion, double time_s)
{
  const double run_s =
      isnan (motion->start_s) ? time_s : ramp_s (time_s - motion->start_s, motion->ease_s);
  return isnan (motion->stop_s) ? run_s : run_s - ramp_s (time_s - motion->stop_s, motion->ease_s);
}

/* Zero where the direction is undefined. */
static Vec3
across (Vec3 direction, Vec3 axis)
{
  const Vec3 rest = vec3_add_scaled (direction, axis, -vec3_dot (direction, axis));
  return vec3_norm (rest) > 1e-12 ? vec3_unit (rest) : (Vec3){ 0 };
}

static Mat3
look_at (const PelMotion *motion, Vec3 position_m, Vec3 velocity_mps)
{
  const Vec3 sight_m = vec3_sub (motion->target_m, position_m);
  const Vec3 forward = vec3_norm (sight_m) > 0 ? vec3_unit (sight_m) : (Vec3){ 1, 0, 0 };
  const Vec3 ups[] = { velocity_mps, { 0, 0, 1 }, { 0, 1, 0 } };
  Vec3 down = { 0 };
  for (size_t i = motion->image_up == UP_IS_SKY; i < G_N_ELEMENTS (ups) && vec3_norm (down) == 0;
       i++)
    down = vec3_scale (across (ups[i], forward), -1);
  return mat3_mul (mat3_from_columns (vec3_cross (down, forward), down, forward),
                   mat3_transpose (motion->R_body_from_cam));
}

/* From the path on its own clock, so that a resting rig already faces the way that it will go. */
static Mat3
steer (const PelMotion *motion, double clock_s, Vec3 on_path_m, Vec3 swayed_m)
{
  if (motion->attitude == FIXED)
    return mat3_identity ();
  const Vec3 before_m = motion->kind->position_m (motion->path, clock_s - STEP_S);
  const Vec3 after_m = motion->kind->position_m (motion->path, clock_s + STEP_S);
  const Vec3 v_mps = vec3_scale (vec3_sub (after_m, before_m), 0.5 / STEP_S);
  if (motion->attitude == LOOK_AT)
    return look_at (motion, swayed_m, v_mps);
  const double climb_rad =
      motion->attitude == LEVEL ? 0 : atan2 (v_mps.z, hypot (v_mps.x, v_mps.y));
  const Mat3 R = so3_from_euler ((Vec3){ 0, -climb_rad, atan2 (v_mps.y, v_mps.x) });
  if (motion->attitude != COORDINATED)
    return R;
  const Vec3 bend_m = vec3_add_scaled (vec3_add (before_m, after_m), on_path_m, -2);
  const Vec3 force_mps2 = mat3_transpose_apply (
      R, vec3_add_scaled ((Vec3){ 0, 0, PEL_GRAVITY_MPS2 }, bend_m, 1 / (STEP_S * STEP_S)));
  return mat3_mul (R, so3_exp ((Vec3){ atan2 (-force_mps2.y, force_mps2.z), 0, 0 }));
}

static Vec3
add_weighted (Vec3 sum, Vec3 amplitude, const double weight[3])
{
  return vec3_add (
      sum, (Vec3){ amplitude.x * weight[0], amplitude.y * weight[1], amplitude.z * weight[2] });
}

static PelPose
pose_at (const PelMotion *motion, double time_s)
{
  const double clock_s = path_clock_s (motion, time_s);
  const Vec3 on_path_m = motion->kind->position_m (motion->path, clock_s);
  Vec3 position_m = on_path_m, wobble_rad = { 0 };
  for (const Sway *sway = motion->sways; sway < motion->sways + motion->sway_count; sway++) {
    double wave[3];
    for (int axis = 0; axis < 3; axis++)
      wave[axis] = sin (2 * M_PI * clock_s / sway->period_s[axis] + sway->phase_rad[axis]);
    position_m = add_weighted (position_m, sway->position_m, wave);
    wobble_rad = add_weighted (wobble_rad, sway->attitude_rad, wave);
  }
  const Mat3 R = mat3_mul (steer (motion, clock_s, on_path_m, position_m), motion->R_turn);
  return (PelPose){ mat3_mul (R, so3_exp (wobble_rad)), position_m };
}

PelTrueState
pel_motion_at (const PelMotion *motion, double time_s)
{
  if (motion->kind->state != NULL)
    return motion->kind->state (motion->path, time_s);
  const PelPose now = pose_at (motion, time_s);
  const PelPose before = pose_at (motion, time_s - STEP_S),
                after = pose_at (motion, time_s + STEP_S);
  const Vec3 bend_m = vec3_add (vec3_sub (before.t_m, now.t_m), vec3_sub (after.t_m, now.t_m));
  const Vec3 force_mps2 =
      vec3_add_scaled ((Vec3){ 0, 0, PEL_GRAVITY_MPS2 }, bend_m, 1 / (STEP_S * STEP_S));
  const Vec3 turn_rad = so3_log (mat3_mul (mat3_transpose (before.R), after.R));
  return (PelTrueState){
    .T_world_from_body = now,
    .velocity_mps = vec3_scale (vec3_sub (after.t_m, before.t_m), 0.5 / STEP_S),
    .imu = { vec3_scale (turn_rad, 0.5 / STEP_S), mat3_transpose_apply (now.R, force_mps2) },
  };
}

/* Reading */

static bool
read_sway (PelYaml map, Sway *sway, PelRandom *random, GError **error)
{
  bool is_random = false;
  if (!pel_yaml_check_map (
          map, PEL_KEYS ("position_m", "attitude_deg", "period_s", "phase_deg", "random_phase"),
          error)
      || !pel_key_vec3 (map, "position_m", 1, &sway->position_m, error)
      || !pel_key_vec3 (map, "attitude_deg", PEL_RAD_PER_DEG, &sway->attitude_rad, error)
      || !pel_key_periods (map, 3, sway->period_s, error)
      || !pel_key_require (map, "period_s", error)
      || !pel_key_numbers (map, "phase_deg", 3, PEL_RAD_PER_DEG, sway->phase_rad, error)
      || !pel_key_switch (map, "random_phase", &is_random, error))
    return false;
  for (int axis = 0; is_random && axis < 3; axis++)
    sway->phase_rad[axis] = pel_random_uniform (random, 0, 2 * M_PI);
  return true;
}

static bool
read_sways (PelYaml list, PelMotion *motion, PelRandom *random, GError **error)
{
  if (!pel_key_check_list (list, error))
    return false;
  if (pel_yaml_count (list) > MAX_SWAYS)
    return pel_yaml_fail (list, error, _ ("A path has at most %d sways."), MAX_SWAYS);
  motion->sway_count = pel_yaml_count (list);
  for (int i = 0; i < motion->sway_count; i++)
    if (!read_sway (pel_yaml_at (list, i), &motion->sways[i], random, error))
      return false;
  return true;
}

static bool
read_attitude (PelYaml map, PelMotion *motion, GError **error)
{
  Vec3 turn_rad = { 0 };
  const bool ok =
      pel_key_choice (map, "attitude",
                      PEL_KEYS ("fixed", "level", "forward", "coordinated", "look_at"),
                      &motion->attitude, error)
      && pel_key_choice (map, "image_up", PEL_KEYS ("sky", "travel"), &motion->image_up, error)
      && pel_key_vec3 (map, "target_m", 1, &motion->target_m, error)
      && pel_key_vec3 (map, "roll_pitch_yaw_deg", PEL_RAD_PER_DEG, &turn_rad, error);
  motion->R_turn = so3_from_euler (turn_rad);
  return ok;
}

static bool
read_kind (PelYaml map, PelMotion *motion, GError **error)
{
  const char *names[G_N_ELEMENTS (kinds) + 1] = { NULL };
  for (size_t i = 0; i < G_N_ELEMENTS (kinds); i++)
    names[i] = kinds[i]->name;
  int index;
  if (!pel_yaml_check_map (map, NULL, error)
      || !pel_key_choose (pel_yaml_get (map, "kind"), names, &index, error))
    return false;
  motion->kind = kinds[index];
  if (motion->kind->state != NULL)
    return pel_key_check_map (map, PEL_KEYS ("kind"), motion->kind->keys, error);
  return pel_key_check_map (map,
                            PEL_KEYS ("kind", "attitude", "roll_pitch_yaw_deg", "target_m",
                                      "image_up", "sway", "start_s", "stop_s", "ease_s"),
                            motion->kind->keys, error);
}

PelMotion *
pel_motion_read (PelYaml map, const PelScenario *scenario, PelRandom random, GError **error)
{
  g_autoptr (PelMotion) motion = g_new (PelMotion, 1);
  *motion = (PelMotion){ .start_s = NAN,
                         .stop_s = NAN,
                         .ease_s = PEL_EASE_S,
                         .R_body_from_cam = scenario->calibration.T_body_from_cam.R };
  if (!read_kind (map, motion, error) || !read_attitude (map, motion, error)
      || !read_sways (pel_yaml_get (map, "sway"), motion, &random, error)
      || !pel_key_number (map, "ease_s", 0.1, PEL_KEY_LIMIT, &motion->ease_s, error)
      || !pel_key_number (map, "start_s", 0, PEL_KEY_LIMIT, &motion->start_s, error))
    return NULL;
  const double from_s = fmax (motion->start_s, 0);
  if (!pel_key_number (map, "stop_s", from_s + 0.1, PEL_KEY_LIMIT, &motion->stop_s, error))
    return NULL;
  /* Easing in loses as much time as easing out adds. */
  const double extra_s = isnan (motion->start_s) ? motion->ease_s / 2 : 0;
  const double travel_s =
      (isnan (motion->stop_s) ? scenario->duration_s : motion->stop_s + extra_s);
  motion->path = motion->kind->read (map, fmax (travel_s - from_s, 0.1), &random, error);
  return motion->path != NULL ? g_steal_pointer (&motion) : NULL;
}

void
pel_motion_free (PelMotion *motion)
{
  g_free (motion->path);
  g_free (motion);
}
