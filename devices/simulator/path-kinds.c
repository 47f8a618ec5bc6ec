/* The geometric kinds of path. */
#include "devices/simulator/keys.h"
#include "devices/simulator/motion.h"

#include <glib/gi18n-lib.h>

#define MAX_CONTROL_POINTS 32
#define MIN_LEG_S 1e-3

/* Bézier curves, of which a hover and a line are the first two. */

typedef struct {
  double travel_s;
  int count;
  Vec3 points_m[MAX_CONTROL_POINTS];
} Bezier;

static Vec3
bezier_position_m (const void *path, double time_s)
{
  const Bezier *curve = path;
  Vec3 points_m[MAX_CONTROL_POINTS];
  points_m[0] = curve->points_m[0];
  for (int i = 1; i < curve->count; i++) {
    points_m[i] = curve->points_m[i];
    for (int j = i - 1; j >= 0; j--)
      points_m[j] = vec3_lerp (points_m[j], points_m[j + 1], time_s / curve->travel_s);
  }
  return points_m[0];
}

static void *
read_hover (PelYaml map, double travel_s, PelRandom *random, GError **error)
{
  Bezier curve = { .travel_s = travel_s, .count = 1 };
  return pel_key_vec3 (map, "position_m", 1, &curve.points_m[0], error)
             ? g_memdup2 (&curve, sizeof curve)
             : NULL;
}

static void *
read_line (PelYaml map, double travel_s, PelRandom *random, GError **error)
{
  Bezier curve = { .travel_s = travel_s, .count = 2 };
  const bool ok = pel_key_vec3 (map, "from_m", 1, &curve.points_m[0], error)
                  && pel_key_require (map, "to_m", error)
                  && pel_key_vec3 (map, "to_m", 1, &curve.points_m[1], error);
  return ok ? g_memdup2 (&curve, sizeof curve) : NULL;
}

static void *
read_bezier (PelYaml map, double travel_s, PelRandom *random, GError **error)
{
  g_autoptr (GArray) points_m = g_array_new (false, false, sizeof (Vec3));
  if (!pel_key_points (map, "points_m", 2, points_m, error))
    return NULL;
  if (points_m->len > MAX_CONTROL_POINTS) {
    pel_yaml_fail (map, error, _ ("A Bézier curve has at most %d points. Use waypoints."),
                   MAX_CONTROL_POINTS);
    return NULL;
  }
  Bezier curve = { .travel_s = travel_s, .count = (int) points_m->len };
  memcpy (curve.points_m, points_m->data, points_m->len * sizeof (Vec3));
  return g_memdup2 (&curve, sizeof curve);
}

const PelPathKind pel_path_hover = { "hover", PEL_KEYS ("position_m"), read_hover,
                                     .position_m = bezier_position_m };
const PelPathKind pel_path_line = { "line", PEL_KEYS ("from_m", "to_m"), read_line,
                                    .position_m = bezier_position_m };
const PelPathKind pel_path_bezier = { "bezier", PEL_KEYS ("points_m"), read_bezier,
                                      .position_m = bezier_position_m };

/* Circles */

typedef struct {
  Vec3 centre_m, first_m, second_m; /* the last two are radii at right angles */
  double start_rad, rate_radps;
} Circle;

static Vec3
circle_position_m (const void *path, double time_s)
{
  const Circle *circle = path;
  const double angle_rad = circle->start_rad + circle->rate_radps * time_s;
  return vec3_add_scaled (vec3_add_scaled (circle->centre_m, circle->first_m, cos (angle_rad)),
                          circle->second_m, sin (angle_rad));
}

static void *
read_circle (PelYaml map, double travel_s, PelRandom *random, GError **error)
{
  Circle circle = { 0 };
  Vec3 normal = { 0, 0, 1 };
  double radius_m = 1, speed_mps = 1;
  if (!pel_key_require (map, "radius_m", error) || !pel_key_require (map, "speed_mps", error)
      || !pel_key_number (map, "radius_m", 1e-3, PEL_KEY_LIMIT, &radius_m, error)
      || !pel_key_numbers (map, "speed_mps", 1, 1, &speed_mps, error)
      || !pel_key_numbers (map, "start_deg", 1, PEL_RAD_PER_DEG, &circle.start_rad, error)
      || !pel_key_vec3 (map, "centre_m", 1, &circle.centre_m, error)
      || !pel_key_vec3 (map, "normal", 1, &normal, error))
    return NULL;
  if (vec3_norm (normal) < 1e-9) {
    pel_yaml_fail (pel_yaml_get (map, "normal"), error, _ ("“normal” must not be zero."));
    return NULL;
  }
  normal = vec3_unit (normal);
  const Vec3 reference = fabs (normal.x) < 0.999 ? (Vec3){ 1, 0, 0 } : (Vec3){ 0, 1, 0 };
  circle.second_m = vec3_scale (vec3_unit (vec3_cross (normal, reference)), radius_m);
  circle.first_m = vec3_cross (circle.second_m, normal);
  circle.rate_radps = speed_mps / radius_m;
  return g_memdup2 (&circle, sizeof circle);
}

const PelPathKind pel_path_circle = {
  "circle",
  PEL_KEYS ("centre_m", "radius_m", "speed_mps", "normal", "start_deg"),
  read_circle,
  .position_m = circle_position_m,
};

/* Waypoints: a natural cubic spline, which goes on straight beyond its ends. */

typedef struct {
  double time_s;
  Vec3 position_m, acceleration_mps2;
} Knot;

typedef struct {
  int count;
  Knot knots[];
} Spline;

static Vec3
spline_position_m (const void *path, double time_s)
{
  const Spline *spline = path;
  int low = 0;
  for (int high = spline->count - 1; high - low > 1;) {
    const int middle = (low + high) / 2;
    *(spline->knots[middle].time_s <= time_s ? &low : &high) = middle;
  }
  const Knot *from = &spline->knots[low], *to = from + 1;
  const double leg_s = to->time_s - from->time_s, b = (time_s - from->time_s) / leg_s, a = 1 - b;
  const double weight_from = b > 1 ? -a : a * a * a - a, weight_to = b < 0 ? -b : b * b * b - b;
  const Vec3 bend_mps2 = vec3_add_scaled (vec3_scale (from->acceleration_mps2, weight_from),
                                          to->acceleration_mps2, weight_to);
  return vec3_add_scaled (vec3_lerp (from->position_m, to->position_m, b), bend_mps2,
                          leg_s * leg_s / 6);
}

static Vec3
mean_velocity_mps (const Knot *from)
{
  return vec3_scale (vec3_sub (from[1].position_m, from->position_m),
                     1 / (from[1].time_s - from->time_s));
}

/* Equal velocities on both sides of each inner knot give a tridiagonal system. */
static void
solve_accelerations (Spline *spline)
{
  Knot *knots = spline->knots;
  g_autofree double *coupling = g_new0 (double, spline->count);
  for (int i = 1; i + 1 < spline->count; i++) {
    const double before_s = knots[i].time_s - knots[i - 1].time_s;
    const double after_s = knots[i + 1].time_s - knots[i].time_s;
    const double pivot_s = 2 * (before_s + after_s) - before_s * coupling[i - 1];
    const Vec3 change_mps =
        vec3_sub (mean_velocity_mps (&knots[i]), mean_velocity_mps (&knots[i - 1]));
    coupling[i] = after_s / pivot_s;
    knots[i].acceleration_mps2 = vec3_scale (
        vec3_add_scaled (vec3_scale (change_mps, 6), knots[i - 1].acceleration_mps2, -before_s),
        1 / pivot_s);
  }
  for (int i = spline->count - 2; i > 0; i--)
    knots[i].acceleration_mps2 =
        vec3_add_scaled (knots[i].acceleration_mps2, knots[i + 1].acceleration_mps2, -coupling[i]);
}

static void *
read_waypoints (PelYaml map, double travel_s, PelRandom *random, GError **error)
{
  g_autoptr (GArray) points_m = g_array_new (false, false, sizeof (Vec3));
  if (!pel_key_points (map, "points_m", 2, points_m, error))
    return NULL;
  const int count = (int) points_m->len;
  g_autofree double *times_s = g_new (double, count);
  for (int i = 0; i < count; i++)
    times_s[i] = travel_s * i / (count - 1);
  if (!pel_key_numbers (map, "times_s", count, 1, times_s, error))
    return NULL;
  g_autofree Spline *spline = g_malloc0 (sizeof (Spline) + count * sizeof (Knot));
  spline->count = count;
  for (int i = 0; i < count; i++) {
    if (i > 0 && times_s[i] < times_s[i - 1] + MIN_LEG_S) {
      pel_yaml_fail (pel_yaml_get (map, "times_s"), error,
                     _ ("The waypoints' times must rise by at least %g s each."), MIN_LEG_S);
      return NULL;
    }
    spline->knots[i] = (Knot){ times_s[i], .position_m = g_array_index (points_m, Vec3, i) };
  }
  solve_accelerations (spline);
  return g_steal_pointer (&spline);
}

const PelPathKind pel_path_waypoints = { "waypoints", PEL_KEYS ("points_m", "times_s"),
                                         read_waypoints, .position_m = spline_position_m };
