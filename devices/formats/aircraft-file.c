#include "devices/formats/aircraft-file.h"

#include "devices/aircraft-resource.h"
#include "devices/formats/yaml-write.h"
#include "estimator/text.h"

#include <glib/gi18n-lib.h>

#define FOLDER "/org/pelorus/Pelorus/aircraft/"
#define SIZE_COUNT 5

/* The first SIZE_COUNT are single positive numbers. */
static const char *const keys[] = { "mass_kg",      "span_m",         "chord_m",
                                    "area_m2",      "trim_speed_mps", "inertia_kgm2",
                                    "pressures_pa", "coefficients",   NULL };

/* In the order of PelCoefficient. */
static const char *const coefficient_keys[PEL_COEFFICIENT_COUNT + 1] = {
  "lift_zero", "lift_alpha",     "lift_elevator", "drag_zero",    "drag_induced", "side_beta",
  "roll_beta", "roll_p",         "roll_r",        "roll_aileron", "pitch_zero",   "pitch_alpha",
  "pitch_q",   "pitch_elevator", "yaw_beta",      "yaw_p",        "yaw_r",        "yaw_aileron",
};

static bool
read_sizes (PelYaml map, PelAircraft *aircraft, GError **error)
{
  double *sizes[SIZE_COUNT] = { &aircraft->mass_kg, &aircraft->span_m, &aircraft->chord_m,
                                &aircraft->area_m2, &aircraft->trim_speed_mps };
  for (int i = 0; i < SIZE_COUNT; i++) {
    const PelYaml value = pel_yaml_get (map, keys[i]);
    if (!pel_yaml_number (value, sizes[i], error))
      return false;
    if (!(*sizes[i] > 0))
      return pel_yaml_fail (value, error, _ ("“%s” must be positive."), keys[i]);
  }
  const PelYaml inertia = pel_yaml_get (map, "inertia_kgm2");
  double *J = aircraft->inertia_kgm2;
  return pel_yaml_numbers (inertia, 3, 4, J, error)
         && ((J[0] > 0 && J[1] > 0 && J[0] * J[2] > J[3] * J[3])
             || pel_yaml_fail (
                 inertia, error,
                 _ ("The inertia is xx, yy and zz, all positive, and a smaller xz.")));
}

/* One number stands for all pressures. */
static bool
read_row (PelYaml yaml, double *row, GError **error)
{
  if (yaml.node == NULL)
    return true;
  if (pel_yaml_count (yaml) > 0)
    return pel_yaml_numbers (yaml, PEL_AIRCRAFT_PRESSURES, PEL_AIRCRAFT_PRESSURES, row, error);
  const bool ok = pel_yaml_number (yaml, row, error);
  row[1] = row[2] = row[0];
  return ok;
}

static bool
read_tables (PelYaml map, PelAircraft *aircraft, GError **error)
{
  const PelYaml pressures = pel_yaml_get (map, "pressures_pa");
  const PelYaml table = pel_yaml_get (map, "coefficients");
  double *at_pa = aircraft->pressures_pa;
  if (!read_row (pressures, at_pa, error) || !pel_yaml_check_map (table, coefficient_keys, error))
    return false;
  if (!(at_pa[0] < at_pa[1] && at_pa[1] < at_pa[2]))
    return pel_yaml_fail (pressures, error, _ ("“pressures_pa” needs three rising numbers."));
  for (int i = 0; i < PEL_COEFFICIENT_COUNT; i++)
    if (!read_row (pel_yaml_get (table, coefficient_keys[i]), aircraft->coefficients[i], error))
      return false;
  return true;
}

static bool
read_map (PelYaml map, PelAircraft *aircraft, GError **error)
{
  PelAircraft stated = { 0 };
  PelDynamics dynamics;
  if (!pel_yaml_check_map (map, keys, error) || !read_sizes (map, &stated, error)
      || !read_tables (map, &stated, error))
    return false;
  if (!pel_dynamics_init (&dynamics, PEL_DYNAMICS_NONLINEAR, &stated, &(PelCommands){ 0 }))
    return pel_yaml_fail (map, error,
                          _ ("The aircraft cannot fly level at its trim speed. Check its mass, "
                             "area, and lift and pitch coefficients."));
  *aircraft = stated;
  return true;
}

static GBytes *
find_built_in (const char *name)
{
  g_autofree char *entry = g_strconcat (FOLDER, name, ".yaml", NULL);
  return g_resource_lookup_data (pel_aircraft_get_resource (), entry, 0, NULL);
}

bool
pel_aircraft_load (const char *location, PelAircraft *aircraft, GError **error)
{
  g_autoptr (GBytes) bytes = find_built_in (location);
  g_autoptr (PelYamlFile) file =
      bytes != NULL ? pel_yaml_file_parse (g_bytes_get_data (bytes, NULL), location, error)
                    : pel_yaml_file_load (location, error);
  return file != NULL && read_map (pel_yaml_root (file), aircraft, error);
}

bool
pel_aircraft_read (PelYaml yaml, const char *folder, PelAircraft *aircraft, GError **error)
{
  if (yaml.node == NULL)
    return true;
  if (pel_yaml_is_map (yaml))
    return read_map (yaml, aircraft, error);
  const char *text = pel_yaml_text (yaml, error);
  if (text == NULL)
    return false;
  g_autoptr (GBytes) bytes = find_built_in (text);
  if (bytes == NULL && folder == NULL)
    return pel_yaml_fail (
        yaml, error, _ ("No file can be named here. Give “six-inch”, or the aircraft’s keys."));
  g_autofree char *location =
      bytes != NULL ? g_strdup (text) : g_canonicalize_filename (text, folder);
  g_autoptr (GError) cause = NULL;
  return pel_aircraft_load (location, aircraft, &cause)
         || pel_yaml_fail (yaml, error, "%s", cause->message);
}

bool
pel_commands_read (PelYaml list, PelCommands *commands, GError **error)
{
  if (list.node == NULL)
    return true;
  const int count = pel_yaml_count (list);
  if (pel_yaml_is_map (list) || count == 0 || count > PEL_MAX_COMMANDS)
    return pel_yaml_fail (list, error,
                          _ ("“controls” must list 1 to %d rows of time, thrust, elevator and "
                             "aileron."),
                          PEL_MAX_COMMANDS);
  for (int i = 0; i < count; i++) {
    double row[4];
    if (!pel_yaml_numbers (pel_yaml_at (list, i), 4, 4, row, error))
      return false;
    if (i > 0 && !(row[0] > commands->items[i - 1].time_s))
      return pel_yaml_fail (pel_yaml_at (list, i), error, _ ("The controls’ times must rise."));
    commands->items[i] = (struct PelCommand){ row[0], vec3_load (row + 1) };
  }
  commands->count = count;
  return true;
}

static void
write_aircraft (GString *out, const PelAircraft *aircraft)
{
  const double sizes[SIZE_COUNT] = { aircraft->mass_kg, aircraft->span_m, aircraft->chord_m,
                                     aircraft->area_m2, aircraft->trim_speed_mps };
  char text[G_ASCII_DTOSTR_BUF_SIZE];
  g_string_append (out, "  aircraft:\n");
  for (int i = 0; i < SIZE_COUNT; i++)
    g_string_append_printf (out, "    %s: %s\n", keys[i], pel_text_from_double (text, sizes[i]));
  pel_yaml_write_list (out, "    inertia_kgm2: ", aircraft->inertia_kgm2, 4, "");
  pel_yaml_write_list (out, "    pressures_pa: ", aircraft->pressures_pa, PEL_AIRCRAFT_PRESSURES,
                       "");
  g_string_append (out, "    coefficients:\n");
  for (int i = 0; i < PEL_COEFFICIENT_COUNT; i++) {
    g_string_append_printf (out, "      %s", coefficient_keys[i]);
    pel_yaml_write_list (out, ": ", aircraft->coefficients[i], PEL_AIRCRAFT_PRESSURES, "");
  }
}

void
pel_aircraft_write (GString *out, const PelAircraft *aircraft, const PelCommands *commands)
{
  if (aircraft->mass_kg > 0)
    write_aircraft (out, aircraft);
  if (commands->count > 0)
    g_string_append (out, "  controls:  # seconds; newtons of thrust; elevator, aileron radians\n");
  for (int i = 0; i < commands->count; i++) {
    double row[4] = { commands->items[i].time_s };
    vec3_store (row + 1, commands->items[i].controls);
    pel_yaml_write_list (out, "    - ", row, 4, "");
  }
}
