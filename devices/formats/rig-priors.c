#include "devices/formats/rig-priors.h"

#include "devices/formats/aircraft-file.h"
#include "devices/formats/calibration-yaml.h"
#include "devices/formats/map-file.h"
#include "devices/formats/yaml-write.h"
#include "estimator/target.h"
#include "estimator/text.h"

#include <glib/gi18n-lib.h>
#include <string.h>

/* A listed point is its position, then optionally its covariance, then the side that it faces. */
enum { POINT_COVARIANCE = 3, POINT_FACING = 9, POINT_NUMBERS = 12 };

void
pel_priors_overlay (const PelPriors *stated, PelPriors *priors)
{
  if (stated->point_count > 0)
    pel_priors_copy_points (priors, stated);
  if (stated->has_start || stated->wants_true_start) {
    priors->has_start = stated->has_start;
    priors->wants_true_start = stated->wants_true_start;
    priors->T_world_from_start = stated->T_world_from_start;
    priors->start_velocity_world_mps = stated->start_velocity_world_mps;
    priors->start_turn_body_radps = stated->start_turn_body_radps;
  }
  if (stated->aircraft.mass_kg > 0)
    priors->aircraft = stated->aircraft;
  if (stated->commands.count > 0)
    priors->commands = stated->commands;
  if (stated->truth_as_pose_s > 0)
    priors->truth_as_pose_s = stated->truth_as_pose_s;
}

bool
pel_priors_parse_span (const char *text, double *span_s)
{
  *span_s = INFINITY;
  return g_ascii_strcasecmp (text, "all") == 0
         || (pel_text_to_double (text, span_s) && *span_s > 0);
}

static bool
read_origin (PelYaml yaml, bool is_target, const char *folder, PelPriors *priors, GError **error)
{
  if (yaml.node == NULL)
    return true;
  const char *text = pel_yaml_text (yaml, error);
  if (text == NULL)
    return false;
  const bool is_path = !is_target || !pel_target_is_description (text);
  if (is_path && folder == NULL)
    return pel_yaml_fail (yaml, error,
                          _ ("This rig cannot name a file. List the “points” instead."));
  g_autofree char *origin = is_path ? g_canonicalize_filename (text, folder) : g_strdup (text);
  g_autoptr (GError) cause = NULL;
  return (is_target ? pel_target_load : pel_map_load) (origin, priors, &cause)
         || pel_yaml_fail (yaml, error, "%s", cause->message);
}

static bool
read_points (PelYaml list, PelPriors *priors, GError **error)
{
  if (list.node == NULL)
    return true;
  const int count = pel_yaml_count (list);
  if (pel_yaml_is_map (list) || count == 0 || count > PEL_MAX_KNOWN_POINTS)
    return pel_yaml_fail (list, error, _ ("“points” must list 1 to %d points, each as [x, y, z]."),
                          PEL_MAX_KNOWN_POINTS);
  for (int i = 0; i < count; i++) {
    double values[POINT_NUMBERS];
    const PelYaml item = pel_yaml_at (list, i);
    if (!pel_yaml_numbers (item, 3, POINT_NUMBERS, values, error))
      return false;
    const int length = pel_yaml_count (item);
    priors->points[i] =
        (PelKnownPoint){ vec3_load (values), pel_covariance_from_upper (values + POINT_COVARIANCE),
                         vec3_load (values + POINT_FACING) };
    if ((length != POINT_COVARIANCE && length != POINT_FACING && length != POINT_NUMBERS)
        || !pel_known_point_is_sound (&priors->points[i]))
      return pel_yaml_fail (item, error,
                            _ ("A point is x, y and z in metres, and may go on with a covariance: "
                               "xx, xy, xz, yy, yz, zz."));
  }
  priors->point_count = count;
  return true;
}

static bool
read_start (PelYaml yaml, PelPriors *priors, GError **error)
{
  static const char *const keys[] = { PEL_YAML_POSE_KEYS, "velocity_mps", "rates_radps", NULL };
  if (yaml.node == NULL)
    return true;
  if (!pel_yaml_is_map (yaml)) {
    const char *text = pel_yaml_text (yaml, NULL);
    priors->wants_true_start = text != NULL && g_ascii_strcasecmp (text, "truth") == 0;
    return priors->wants_true_start
           || pel_yaml_fail (
               yaml, error,
               _ ("“start” is “truth”, or has position_m, roll_pitch_yaw_deg and velocity_mps."));
  }
  priors->has_start = true;
  const PelYaml rates = pel_yaml_get (yaml, "rates_radps");
  return pel_yaml_check_map (yaml, keys, error)
         && (rates.node == NULL
             || pel_yaml_world_vector (rates, &priors->start_turn_body_radps, error))
         && pel_yaml_world_pose (yaml, &priors->T_world_from_start, error)
         && pel_yaml_world_vector (pel_yaml_get (yaml, "velocity_mps"),
                                   &priors->start_velocity_world_mps, error);
}

static bool
read_span (PelYaml yaml, double *span_s, GError **error)
{
  const char *text = yaml.node != NULL ? pel_yaml_text (yaml, NULL) : NULL;
  return yaml.node == NULL || (text != NULL && pel_priors_parse_span (text, span_s))
         || pel_yaml_fail (yaml, error, _ ("“%s” needs a positive number of seconds, or “all”."),
                           yaml.key);
}

bool
pel_rig_priors_read (PelYaml map, const char *folder, PelPriors *priors, GError **error)
{
  static const char *const keys[] = { "target",   "map",   "points",          "aircraft",
                                      "controls", "start", "truth_as_pose_s", NULL };
  return pel_yaml_check_map (map, keys, error)
         && pel_yaml_check_either (map, "target", "map", error)
         && pel_yaml_check_either (map, "target", "points", error)
         && pel_yaml_check_either (map, "map", "points", error)
         && read_origin (pel_yaml_get (map, "target"), true, folder, priors, error)
         && read_origin (pel_yaml_get (map, "map"), false, folder, priors, error)
         && read_points (pel_yaml_get (map, "points"), priors, error)
         && pel_aircraft_read (pel_yaml_get (map, "aircraft"), folder, &priors->aircraft, error)
         && pel_commands_read (pel_yaml_get (map, "controls"), &priors->commands, error)
         && read_start (pel_yaml_get (map, "start"), priors, error)
         && read_span (pel_yaml_get (map, "truth_as_pose_s"), &priors->truth_as_pose_s, error);
}

static void
write_points (GString *out, const PelPriors *priors)
{
  g_string_append (out,
                   "  points:  # position in metres; covariance xx, xy, xz, yy, yz, zz; facing\n");
  for (int i = 0; i < priors->point_count; i++) {
    const PelKnownPoint *point = &priors->points[i];
    double values[POINT_NUMBERS];
    vec3_store (values, point->position_world_m);
    pel_covariance_to_upper (point->covariance_m2, values + POINT_COVARIANCE);
    vec3_store (values + POINT_FACING, point->facing_world);
    const int count = vec3_norm (point->facing_world) > 0     ? POINT_NUMBERS
                      : mat3_trace (point->covariance_m2) > 0 ? POINT_FACING
                                                              : POINT_COVARIANCE;
    pel_yaml_write_list (out, "    - ", values, count, "");
  }
}

static void
write_origin (GString *out, const PelPriors *priors, const char *folder)
{
  const char *origin = priors->origin;
  const size_t length = folder != NULL ? strlen (folder) : 0;
  if (length > 0 && g_str_has_prefix (origin, folder) && origin[length] == G_DIR_SEPARATOR
      && !pel_target_is_description (origin + length + 1))
    origin += length + 1;
  pel_yaml_write_text (out, 2, priors->is_target ? "target" : "map", origin);
}

static void
write_start (GString *out, const PelPriors *priors)
{
  double values[3];
  g_string_append (out, "  start:\n");
  vec3_store (values, priors->T_world_from_start.t_m);
  pel_yaml_write_list (out, "    position_m: ", values, 3, "");
  vec3_store (values, priors->start_velocity_world_mps);
  pel_yaml_write_list (out, "    velocity_mps: ", values, 3, "");
  vec3_store (values, priors->start_turn_body_radps);
  if (vec3_norm (priors->start_turn_body_radps) > 0)
    pel_yaml_write_list (out, "    rates_radps: ", values, 3, "");
  g_string_append (out, "    rotation:\n");
  for (int row = 0; row < 3; row++)
    pel_yaml_write_list (out, "      - ", priors->T_world_from_start.R.m[row], 3, "");
}

void
pel_rig_priors_write (GString *out, const PelPriors *priors, const char *folder)
{
  if (priors->point_count > 0 || priors->has_start || priors->wants_true_start
      || priors->aircraft.mass_kg > 0 || priors->commands.count > 0 || priors->truth_as_pose_s > 0)
    g_string_append (out, "known:\n");
  if (priors->point_count > 0) {
    if (*priors->origin != '\0' && (folder != NULL || pel_target_is_description (priors->origin)))
      write_origin (out, priors, folder);
    else
      write_points (out, priors);
  }
  pel_aircraft_write (out, &priors->aircraft, &priors->commands);
  if (priors->wants_true_start)
    g_string_append (out, "  start: truth\n");
  else if (priors->has_start)
    write_start (out, priors);
  char text[G_ASCII_DTOSTR_BUF_SIZE];
  if (priors->truth_as_pose_s > 0)
    g_string_append_printf (out, "  truth_as_pose_s: %s\n",
                            isinf (priors->truth_as_pose_s)
                                ? "all"
                                : pel_text_from_double (text, priors->truth_as_pose_s));
}
