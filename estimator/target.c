#include "estimator/target.h"

#include "estimator/text.h"

#include <glib/gi18n-lib.h>
#include <string.h>

#define MIN_LENGTH_M 1e-4
#define MAX_LENGTH_M 1e3
#define MAX_SIDE_COUNT 100
#define MAX_GAP 10.0

static const struct {
  const char *name;
  guint field_count;
} kinds[] = {
  [PEL_TARGET_RECTANGLE] = { "rectangle", 2 },
  [PEL_TARGET_CHESSBOARD] = { "chessboard", 3 },
  [PEL_TARGET_APRILGRID] = { "aprilgrid", 4 },
};

static int
find_kind (const char *text)
{
  text += strspn (text, " ");
  for (size_t i = 0; i < G_N_ELEMENTS (kinds); i++) {
    const size_t length = strlen (kinds[i].name);
    if (g_ascii_strncasecmp (text, kinds[i].name, length) == 0
        && (text[length] == ':' || text[length] == '\0'))
      return (int) i;
  }
  return -1;
}

bool
pel_target_is_description (const char *text)
{
  return find_kind (text) >= 0;
}

double
pel_length_unit_m (const char *name)
{
  static const struct {
    const char *name;
    double length_m;
  } units[] = { { "mm", 1e-3 }, { "cm", 1e-2 }, { "m", 1 }, { "in", 0.0254 }, { "ft", 0.3048 } };
  for (size_t i = 0; i < G_N_ELEMENTS (units); i++)
    if (g_str_equal (name, units[i].name))
      return units[i].length_m;
  return 0;
}

/* Cuts a unit off the end of the text, and sets *unit_m if there was one. */
static bool
parse_length (char *text, double *unit_m, double *length_m)
{
  char *unit = strchr (g_strstrip (text), '\0');
  while (unit > text && g_ascii_isalpha (unit[-1]))
    unit--;
  if (*unit != '\0')
    *unit_m = pel_length_unit_m (unit);
  *unit = '\0';
  if (!pel_text_to_double (text, length_m))
    return false;
  *length_m *= *unit_m;
  return *length_m >= MIN_LENGTH_M && *length_m <= MAX_LENGTH_M;
}

static bool
parse_count (const char *text, int *count)
{
  double value;
  if (!pel_text_to_double (text, &value) || value < 1 || value > MAX_SIDE_COUNT
      || value != round (value))
    return false;
  *count = (int) value;
  return true;
}

static bool
parse_fields (char **fields, PelTarget *target)
{
  if (g_strv_length (fields) != kinds[target->kind].field_count)
    return false;
  g_auto (GStrv) sides = g_strsplit (fields[1], strstr (fields[1], "×") != NULL ? "×" : "x", -1);
  double unit_m = 1;
  if (g_strv_length (sides) != 2)
    return false;
  if (target->kind == PEL_TARGET_RECTANGLE) /* in "28x22in" the unit holds for both */
    return parse_length (sides[1], &unit_m, &target->height_m)
           && parse_length (sides[0], &unit_m, &target->width_m);
  if (!parse_count (sides[0], &target->columns) || !parse_count (sides[1], &target->rows)
      || !parse_length (fields[2], &unit_m, &target->width_m))
    return false;
  target->height_m = target->width_m;
  return target->kind == PEL_TARGET_CHESSBOARD
         || (pel_text_to_double (fields[3], &target->gap) && target->gap > 0
             && target->gap <= MAX_GAP);
}

bool
pel_target_parse (const char *text, PelTarget *target, GError **error)
{
  g_autofree char *lower = g_ascii_strdown (text, -1);
  g_auto (GStrv) fields = g_strsplit (lower, ":", -1);
  const int kind = find_kind (text);
  *target = (PelTarget){ .kind = (PelTargetKind) MAX (kind, 0), .columns = 1, .rows = 1 };
  if (kind >= 0 && parse_fields (fields, target))
    return true;
  g_autofree char *shown = g_utf8_make_valid (text, -1);
  g_set_error (error, PEL_PARAM_ERROR, PEL_PARAM_ERROR_VALUE,
               _ ("“%s” is no target. Write rectangle:0.711x0.559 (width and height in metres), "
                  "chessboard:9x6:0.025 (inner corners, and a square's side) or "
                  "aprilgrid:6x6:0.088:0.3 (tags, a tag's side, and the gap as a fraction of it)."),
               shown);
  return false;
}

int
pel_target_corner_count (const PelTarget *target)
{
  return target->columns * target->rows * (target->kind == PEL_TARGET_CHESSBOARD ? 1 : 4);
}

/* A chessboard's corner, or the centre of a tag. */
static Vec3
grid_point (const PelTarget *target, int column, int row)
{
  return (Vec3){ (column - (target->columns - 1) / 2.0) * target->width_m * (1 + target->gap),
                 (row - (target->rows - 1) / 2.0) * target->height_m * (1 + target->gap), 0 };
}

Vec3
pel_target_corner (const PelTarget *target, int index)
{
  if (target->kind == PEL_TARGET_CHESSBOARD)
    return grid_point (target, index % target->columns, index / target->columns);
  const int tag = index / 4, corner = index % 4;
  const Vec3 offset_m = { (corner == 1 || corner == 2 ? 0.5 : -0.5) * target->width_m,
                          (corner >= 2 ? 0.5 : -0.5) * target->height_m, 0 };
  return vec3_add (grid_point (target, tag % target->columns, tag / target->columns), offset_m);
}

static void
add_point (PelPriors *priors, PelPose T_world_from_target, Vec3 point_target_m)
{
  priors->points[priors->point_count++] = (PelKnownPoint){
    .position_world_m = pel_pose_apply (T_world_from_target, point_target_m),
    .facing_world = mat3_column (T_world_from_target.R, 2),
  };
}

bool
pel_target_add_points (const PelTarget *target, PelPose T_world_from_target, PelPriors *priors)
{
  const bool has_rim = target->kind == PEL_TARGET_CHESSBOARD;
  const int count = pel_target_corner_count (target);
  if (priors->point_count + count + (has_rim ? 2 * (target->columns + target->rows) : 0)
      > PEL_MAX_KNOWN_POINTS)
    return false;
  for (int i = 0; i < count; i++)
    add_point (priors, T_world_from_target, pel_target_corner (target, i));
  /* Without its rim, a chessboard fits the detections as well when moved by a square. */
  for (int side = 0; has_rim && side < 2; side++) {
    for (int i = 0; i < target->columns; i++)
      add_point (priors, T_world_from_target, grid_point (target, i, side ? target->rows : -1));
    for (int i = 0; i < target->rows; i++)
      add_point (priors, T_world_from_target, grid_point (target, side ? target->columns : -1, i));
  }
  return true;
}
