#include "devices/formats/map-file.h"

#include "devices/formats/calibration-yaml.h"
#include "devices/formats/ply-file.h"
#include "devices/formats/table.h"
#include "estimator/math/dense.h"
#include "estimator/target.h"
#include "estimator/text.h"

#include <glib/gi18n-lib.h>
#include <string.h>

/* A covariance that was rounded for a file may be this far from positive, as a share of its trace.
 */
#define ROUNDING 1e-5

Mat3
pel_covariance_from_upper (const double upper[6])
{
  return (Mat3){ { { upper[0], upper[1], upper[2] },
                   { upper[1], upper[3], upper[4] },
                   { upper[2], upper[4], upper[5] } } };
}

void
pel_covariance_to_upper (Mat3 covariance, double upper[6])
{
  for (int i = 0; i < 3; i++)
    for (int j = i; j < 3; j++)
      *upper++ = covariance.m[i][j];
}

bool
pel_known_point_is_sound (const PelKnownPoint *point)
{
  const double trace_m2 = mat3_trace (point->covariance_m2);
  Mat3 padded =
      mat3_add_scaled (point->covariance_m2, mat3_identity (), ROUNDING * trace_m2 + 1e-30);
  return vec3_norm (point->position_world_m) < PEL_MAX_COORDINATE_M
         && trace_m2 < PEL_MAX_COORDINATE_M * PEL_MAX_COORDINATE_M
         && pel_dense_cholesky (padded.m[0], 3);
}

void
pel_priors_copy_points (PelPriors *to, const PelPriors *from)
{
  to->point_count = from->point_count;
  to->is_target = from->is_target;
  memcpy (to->points, from->points, sizeof to->points);
  memcpy (to->origin, from->origin, sizeof to->origin);
}

/* An origin that a rig file could not hold is left out, and the points are then saved instead. */
static void
set_origin (PelPriors *priors, const char *text, bool is_path)
{
  g_autofree char *origin = is_path ? g_canonicalize_filename (text, NULL) : g_strdup (text);
  if (g_utf8_validate (origin, -1, NULL) && strlen (origin) < sizeof priors->origin)
    g_strlcpy (priors->origin, origin, sizeof priors->origin);
}

static bool
add_point (GArray *points, const PelKnownPoint *point, const char *path, int64_t line,
           GError **error)
{
  g_array_append_vals (points, point, 1);
  return pel_known_point_is_sound (point)
         || pel_format_fail (error, path, line,
                             _ ("Point %u is more than %g m from the origin, or its uncertainty is "
                                "negative or absurd."),
                             points->len, PEL_MAX_COORDINATE_M);
}

static bool
read_ply (const char *path, GArray *points, GError **error)
{
  static const char *const names[] = { "x",      "y",      "z",      "sigma",  "cov_xx", "cov_xy",
                                       "cov_xz", "cov_yy", "cov_yz", "cov_zz", NULL };
  g_autoptr (GArray) rows = pel_ply_read_vertices (path, names, 3, error);
  for (guint i = 0; rows != NULL && i < rows->len; i++) {
    const double *row = &g_array_index (rows, double, i *(G_N_ELEMENTS (names) - 1));
    PelKnownPoint point = { .position_world_m = vec3_load (row),
                            .covariance_m2 = pel_covariance_from_upper (row + 4) };
    if (isnan (mat3_determinant (point.covariance_m2)))
      point.covariance_m2 =
          mat3_scale (mat3_identity (), isnan (row[3]) ? 0 : row[3] * fabs (row[3]) / 3);
    if (!add_point (points, &point, path, 0, error))
      return false;
  }
  return rows != NULL;
}

static bool
read_lengths (const PelTable *table, int count, double *lengths_m, GError **error)
{
  if (!pel_table_numbers (table, 0, count, lengths_m, error))
    return false;
  for (int i = 0; i < count; i++) {
    const char *unit = pel_table_unit (table, i);
    const double unit_m = *unit == '\0' ? 1 : pel_length_unit_m (unit);
    if (unit_m == 0)
      return pel_format_fail (error, pel_table_path (table), 0,
                              _ ("“%s” is no unit of length. Use m, cm, mm, ft or in."), unit);
    lengths_m[i] *= unit_m;
  }
  return true;
}

static bool
read_table (const char *path, GArray *points, GError **error)
{
  static const PelColumn columns[] = { { "x", "x xm east easting eastm posx positionx" },
                                       { "y", "y ym north northing northm posy positiony" },
                                       { "z", "z zm up upm height elevation posz positionz" },
                                       { "sigma", "sigma sigmam" } };
  g_autoptr (PelTable) table = pel_table_open (path, columns, 4, NULL);
  const int count = table != NULL && pel_table_is_headed (table) ? 4 : 3;
  if (count == 3) {
    g_clear_pointer (&table, pel_table_free);
    if ((table = pel_table_open (path, columns, 3, error)) == NULL)
      return false;
  }
  PelRead read;
  while ((read = pel_table_next (table, error)) == PEL_READ_SAMPLE) {
    const int64_t line = pel_table_line (table);
    if (!pel_table_is_headed (table) && pel_table_field_count (table) > 3)
      return pel_format_fail (
          error, path, line,
          _ ("With more than three columns, a header must say which are x, y and z."));
    double row_m[4] = { 0 };
    if (points->len == PEL_MAX_PLY_VERTICES)
      return pel_format_fail (error, path, line, _ ("The map has too many points."));
    if (!read_lengths (table, count, row_m, error))
      return false;
    const PelKnownPoint point = { .position_world_m = vec3_load (row_m),
                                  .covariance_m2 =
                                      mat3_scale (mat3_identity (), row_m[3] * fabs (row_m[3])) };
    if (!add_point (points, &point, path, line, error))
      return false;
  }
  return read == PEL_READ_END;
}

static int
compare_doubt (const void *first, const void *second)
{
  const double a = mat3_trace (((const PelKnownPoint *) first)->covariance_m2);
  const double b = mat3_trace (((const PelKnownPoint *) second)->covariance_m2);
  return (a > b) - (a < b);
}

bool
pel_map_load (const char *path, PelPriors *priors, GError **error)
{
  g_autoptr (GArray) points = g_array_new (false, false, sizeof (PelKnownPoint));
  if (!(pel_ply_is_ply (path) ? read_ply (path, points, error) : read_table (path, points, error)))
    return false;
  if (points->len == 0)
    return pel_format_fail (error, path, 0, _ ("The map has no points."));
  if (points->len > PEL_MAX_KNOWN_POINTS) {
    g_array_sort (points, compare_doubt);
    if (compare_doubt (points->data, &g_array_index (points, PelKnownPoint, points->len - 1)) == 0)
      return pel_format_fail (error, path, 0,
                              _ ("The map has %u points, and at most %d can be used. Keep fewer, "
                                 "or give each a “sigma” so that the surest are taken."),
                              points->len, PEL_MAX_KNOWN_POINTS);
  }
  g_autofree PelPriors *loaded = g_new0 (PelPriors, 1);
  loaded->point_count = (int) MIN (points->len, PEL_MAX_KNOWN_POINTS);
  memcpy (loaded->points, points->data, (size_t) loaded->point_count * sizeof (PelKnownPoint));
  set_origin (loaded, path, true);
  pel_priors_copy_points (priors, loaded);
  return true;
}

/* Takes each target of a description or file in turn. */
typedef bool (*TargetFunc) (const PelTarget *target, PelPose T_world_from_target, void *data,
                            GError **error);

static bool
read_description (const char *description, PelPose T_world_from_target, TargetFunc take, void *data,
                  GError **error)
{
  PelTarget target;
  return pel_target_parse (description, &target, error)
         && take (&target, T_world_from_target, data, error);
}

static bool
read_placed_target (PelYaml entry, TargetFunc take, void *data, GError **error)
{
  static const char *const keys[] = { "target", PEL_YAML_POSE_KEYS, NULL };
  const PelYaml shape = pel_yaml_is_map (entry) ? pel_yaml_get (entry, "target") : entry;
  PelPose T_world_from_target = pel_pose_identity ();
  if (pel_yaml_is_map (entry)
      && (!pel_yaml_check_map (entry, keys, error)
          || !pel_yaml_world_pose (entry, &T_world_from_target, error)))
    return false;
  const char *description = pel_yaml_text (shape, error);
  g_autoptr (GError) cause = NULL;
  return description != NULL
         && (read_description (description, T_world_from_target, take, data, &cause)
             || pel_yaml_fail (shape, error, "%s", cause->message));
}

/* Kalibr counts a checkerboard's inner corners, as we do. */
static bool
read_kalibr_target (PelYaml root, TargetFunc take, void *data, GError **error)
{
  static const char *const keys[][4] = {
    { "targetCols", "targetRows", "colSpacingMeters", "rowSpacingMeters" },
    { "tagCols", "tagRows", "tagSize", "tagSpacing" },
  };
  const PelYaml type = pel_yaml_get (root, "target_type");
  const char *name = pel_yaml_text (type, error);
  if (name == NULL)
    return false;
  const bool has_tags = g_ascii_strcasecmp (name, "aprilgrid") == 0;
  if (!has_tags && g_ascii_strcasecmp (name, "checkerboard") != 0)
    return pel_yaml_fail (type, error,
                          _ ("The target “%.40s” is not supported. Use aprilgrid or checkerboard."),
                          name);
  char texts[4][G_ASCII_DTOSTR_BUF_SIZE];
  for (int i = 0; i < 4; i++) {
    double value;
    if (!pel_yaml_number (pel_yaml_get (root, keys[has_tags][i]), &value, error))
      return false;
    pel_text_from_double (texts[i], value);
  }
  if (!has_tags && !g_str_equal (texts[2], texts[3]))
    return pel_yaml_fail (type, error,
                          _ ("A checkerboard's rows and columns must be spaced alike."));
  g_autofree char *description =
      has_tags ? g_strdup_printf ("aprilgrid:%sx%s:%s:%s", texts[0], texts[1], texts[2], texts[3])
               : g_strdup_printf ("chessboard:%sx%s:%s", texts[0], texts[1], texts[2]);
  g_autoptr (GError) cause = NULL;
  return read_description (description, pel_pose_identity (), take, data, &cause)
         || pel_yaml_fail (type, error, "%s", cause->message);
}

static bool
read_target_file (const char *path, TargetFunc take, void *data, GError **error)
{
  static const char *const keys[] = { "targets", NULL };
  g_autoptr (PelYamlFile) file = pel_yaml_file_load (path, error);
  if (file != NULL && pel_yaml_has (pel_yaml_root (file), "target_type"))
    return read_kalibr_target (pel_yaml_root (file), take, data, error);
  if (file == NULL || !pel_yaml_check_map (pel_yaml_root (file), keys, error))
    return false;
  const PelYaml list = pel_yaml_get (pel_yaml_root (file), "targets");
  if (pel_yaml_count (list) == 0 || pel_yaml_is_map (list))
    return pel_yaml_fail (
        list, error,
        _ ("“targets” must be a list, with entries like “- target: rectangle:0.711x0.559”."));
  for (int i = 0; i < pel_yaml_count (list); i++)
    if (!read_placed_target (pel_yaml_at (list, i), take, data, error))
      return false;
  return true;
}

/* A misspelt description is better told so than that there is no such file. */
static bool
is_target_path (const char *text)
{
  return !pel_target_is_description (text)
         && (strchr (text, ':') == NULL || g_file_test (text, G_FILE_TEST_EXISTS));
}

static bool
read_targets (const char *description_or_path, TargetFunc take, void *data, GError **error)
{
  return is_target_path (description_or_path)
             ? read_target_file (description_or_path, take, data, error)
             : read_description (description_or_path, pel_pose_identity (), take, data, error);
}

static bool
take_points (const PelTarget *target, PelPose T_world_from_target, void *priors, GError **error)
{
  if (pel_target_add_points (target, T_world_from_target, priors))
    return true;
  g_set_error (error, PEL_PARAM_ERROR, PEL_PARAM_ERROR_VALUE,
               _ ("The target has more than %d corners. Use a smaller one."), PEL_MAX_KNOWN_POINTS);
  return false;
}

bool
pel_target_load (const char *description_or_path, PelPriors *priors, GError **error)
{
  g_autofree PelPriors *loaded = g_new0 (PelPriors, 1);
  if (!read_targets (description_or_path, take_points, loaded, error))
    return false;
  loaded->is_target = true;
  set_origin (loaded, description_or_path, is_target_path (description_or_path));
  pel_priors_copy_points (priors, loaded);
  return true;
}

static bool
take_only (const PelTarget *target, PelPose T_world_from_target, void *data, GError **error)
{
  PelTarget *only = data;
  const bool is_first = only->columns == 0;
  *only = *target;
  if (!is_first)
    g_set_error_literal (error, PEL_PARAM_ERROR, PEL_PARAM_ERROR_VALUE,
                         _ ("This needs a single target. Remove the others."));
  return is_first;
}

bool
pel_target_load_one (const char *description_or_path, PelTarget *target, GError **error)
{
  *target = (PelTarget){ 0 };
  return read_targets (description_or_path, take_only, target, error);
}
