#include "devices/formats/rig-devices-yaml.h"
#include "devices/formats/yaml-write.h"

#include <glib/gi18n-lib.h>
#include <math.h>
#include <string.h>

#define MIN_BAUD 50
#define MAX_BAUD 12000000

static void
duplicate_sensor (PelRigSensor *sensor)
{
  sensor->protocol = g_strdup (sensor->protocol);
  sensor->port = g_strdup (sensor->port);
  sensor->options = g_strdupv (sensor->options);
}

PelRigDevices
pel_rig_devices_copy (const PelRigDevices *devices)
{
  PelRigDevices copy = *devices;
  copy.camera.pipeline = g_strdup (copy.camera.pipeline);
  copy.camera.uri = g_strdup (copy.camera.uri);
  copy.camera.mode = g_strdup (copy.camera.mode);
  duplicate_sensor (&copy.imu);
  for (int i = 0; i < copy.sensor_count; i++)
    duplicate_sensor (&copy.sensors[i]);
  copy.odometry.port = g_strdup (copy.odometry.port);
  return copy;
}

static void
clear_sensor (PelRigSensor *sensor)
{
  g_free (sensor->protocol);
  g_free (sensor->port);
  g_strfreev (sensor->options);
}

void
pel_rig_devices_clear (PelRigDevices *devices)
{
  g_free (devices->camera.pipeline);
  g_free (devices->camera.uri);
  g_free (devices->camera.mode);
  clear_sensor (&devices->imu);
  for (int i = 0; i < devices->sensor_count; i++)
    clear_sensor (&devices->sensors[i]);
  g_free (devices->odometry.port);
  *devices = (PelRigDevices){ 0 };
}

bool
pel_rig_devices_has_camera (const PelRigDevices *devices)
{
  return devices->camera.pipeline != NULL || devices->camera.uri != NULL;
}

bool
pel_rig_devices_has_imu (const PelRigDevices *devices)
{
  return devices->imu.protocol != NULL || devices->imu.port != NULL;
}

/* Reading */

static bool
read_string (PelYaml map, const char *key, char **string, GError **error)
{
  const PelYaml yaml = pel_yaml_get (map, key);
  return yaml.node == NULL || (*string = g_strdup (pel_yaml_text (yaml, error))) != NULL;
}

static bool
read_baud (PelYaml map, int *baud, GError **error)
{
  const PelYaml yaml = pel_yaml_get (map, "baud");
  double value;
  if (yaml.node == NULL)
    return true;
  if (!pel_yaml_number (yaml, &value, error))
    return false;
  if (value < MIN_BAUD || value > MAX_BAUD || value != floor (value))
    return pel_yaml_fail (yaml, error,
                          _ ("“baud” needs a whole number from %d to %d, such as 115200."),
                          MIN_BAUD, MAX_BAUD);
  *baud = (int) value;
  return true;
}

static bool
read_camera (PelYaml map, PelRigCamera *camera, GError **error)
{
  camera->line = map.line;
  return pel_yaml_check_either (map, "pipeline", "uri", error)
         && pel_yaml_check_either (map, "pipeline", "device", error)
         && pel_yaml_check_either (map, "uri", "device", error)
         && read_string (map, "pipeline", &camera->pipeline, error)
         && read_string (map, "uri", &camera->uri, error)
         && read_string (map, "device", &camera->uri, error)
         && read_string (map, "mode", &camera->mode, error);
}

static bool
read_options (PelYaml map, char ***options, GError **error)
{
  if (!pel_yaml_check_map (map, NULL, error))
    return false;
  const int count = pel_yaml_count (map);
  if (count > 0)
    *options = g_new0 (char *, count + 1);
  for (int i = 0; i < count; i++) {
    const PelYaml entry = pel_yaml_at (map, i);
    const char *value = pel_yaml_text (entry, error);
    if (value == NULL)
      return false;
    g_autofree char *key = g_ascii_strdown (entry.key, -1);
    (*options)[i] = g_strconcat (key, "=", value, NULL);
  }
  return true;
}

static bool
read_pose_use (PelYaml yaml, bool *is_input, GError **error)
{
  const char *text = yaml.node != NULL ? pel_yaml_text (yaml, error) : "truth";
  if (text == NULL)
    return false;
  *is_input = g_ascii_strcasecmp (text, "input") == 0;
  return *is_input || g_ascii_strcasecmp (text, "truth") == 0
         || pel_yaml_fail (yaml, error, _ ("“pose” must be “truth” or “input”."));
}

static bool
read_sensor (PelYaml map, PelRigSensor *sensor, GError **error)
{
  sensor->line = map.line;
  return read_string (map, "protocol", &sensor->protocol, error)
         && read_string (map, "port", &sensor->port, error) && read_baud (map, &sensor->baud, error)
         && read_options (pel_yaml_get (map, "options"), &sensor->options, error)
         && read_pose_use (pel_yaml_get (map, "pose"), &sensor->pose_is_input, error);
}

static bool
read_sensors (PelYaml list, PelRigDevices *devices, GError **error)
{
  static const char *const keys[] = { PEL_RIG_SENSOR_KEYS, NULL };
  if (list.node != NULL && list.node->type != YAML_SEQUENCE_NODE)
    return pel_yaml_fail (list, error,
                          _ ("“sensors” needs a list: begin each sensor with “- protocol:”."));
  if (pel_yaml_count (list) > PEL_RIG_MAX_SENSORS)
    return pel_yaml_fail (list, error, _ ("A rig can have at most %d further sensors."),
                          PEL_RIG_MAX_SENSORS);
  for (int i = 0; i < pel_yaml_count (list); i++) {
    const PelYaml map = pel_yaml_at (list, i);
    if (!pel_yaml_check_map (map, keys, error)
        || !read_sensor (map, &devices->sensors[devices->sensor_count++], error))
      return false;
  }
  return true;
}

static bool
read_switch (PelYaml yaml, bool *on, GError **error)
{
  const char *text = pel_yaml_text (yaml, error);
  if (text == NULL)
    return false;
  g_autofree char *word = g_ascii_strdown (text, -1);
  *on = g_strv_contains ((const char *[]){ "on", "true", "yes", NULL }, word);
  return *on || g_strv_contains ((const char *[]){ "off", "false", "no", NULL }, word)
         || pel_yaml_fail (yaml, error, _ ("“%s” must be “on” or “off”."), yaml.key);
}

static bool
read_odometry (PelYaml yaml, PelRigOdometry *odometry, GError **error)
{
  static const char *const keys[] = { "send", "port", "baud", NULL };
  odometry->line = yaml.line;
  if (!pel_yaml_is_map (yaml))
    return yaml.node == NULL || read_switch (yaml, &odometry->enabled, error);
  return pel_yaml_check_map (yaml, keys, error)
         && read_switch (pel_yaml_get (yaml, "send"), &odometry->enabled, error)
         && read_string (yaml, "port", &odometry->port, error)
         && read_baud (yaml, &odometry->baud, error);
}

bool
pel_rig_devices_read (PelYaml root, PelRigDevices *devices, GError **error)
{
  return read_camera (pel_yaml_get (root, "camera"), &devices->camera, error)
         && read_sensor (pel_yaml_get (root, "imu"), &devices->imu, error)
         && read_sensors (pel_yaml_get (root, "sensors"), devices, error)
         && read_odometry (pel_yaml_get (root, "odometry"), &devices->odometry, error);
}

/* Writing */

static void
write_link (GString *out, int indent, const char *port, int baud)
{
  pel_yaml_write_text (out, indent, "port", port);
  if (baud != 0)
    g_string_append_printf (out, "%*sbaud: %d\n", indent, "", baud);
}

void
pel_rig_camera_write (GString *out, const PelRigCamera *camera)
{
  pel_yaml_write_text (out, 2, "pipeline", camera->pipeline);
  pel_yaml_write_text (out, 2, "uri", camera->uri);
  pel_yaml_write_text (out, 2, "mode", camera->mode);
}

void
pel_rig_sensor_write (GString *out, const PelRigSensor *sensor, int indent)
{
  pel_yaml_write_text (out, indent, "protocol", sensor->protocol);
  write_link (out, indent, sensor->port, sensor->baud);
  if (sensor->pose_is_input)
    g_string_append_printf (out, "%*spose: input\n", indent, "");
  for (int i = 0; sensor->options != NULL && sensor->options[i] != NULL; i++) {
    if (i == 0)
      g_string_append_printf (out, "%*soptions:\n", indent, "");
    g_auto (GStrv) sides = g_strsplit (sensor->options[i], "=", 2);
    if (sides[0] != NULL)
      pel_yaml_write_text (out, indent + 2, sides[0], sides[1]);
  }
}

void
pel_rig_extras_write (GString *out, const PelRigDevices *devices)
{
  if (devices->sensor_count > 0)
    g_string_append (out, "sensors:\n");
  for (int i = 0; i < devices->sensor_count; i++) {
    const size_t start = out->len;
    pel_rig_sensor_write (out, &devices->sensors[i], 4);
    if (out->len > start)
      out->str[start + 2] = '-';
    else
      g_string_append (out, "  - {}\n");
  }
  const PelRigOdometry *odometry = &devices->odometry;
  if (!odometry->enabled && odometry->port == NULL)
    return;
  g_string_append_printf (out, "odometry:\n  send: %s\n", odometry->enabled ? "on" : "off");
  write_link (out, 2, odometry->port, odometry->baud);
}
