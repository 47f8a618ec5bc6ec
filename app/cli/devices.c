#include "app/cli/cli.h"
#include "devices/camera/camera-list.h"
#include "devices/links/detect.h"
#include "devices/links/ports.h"

#include <glib/gi18n-lib.h>

static char *port_to_detect;

/* clang-format off */
static const GOptionEntry entries[] = {
  { "detect", 0, 0, G_OPTION_ARG_FILENAME, &port_to_detect,
    N_("Instead, open this port and find its protocol and baud rate"), N_("PORT") },
  G_OPTION_ENTRY_NULL,
};
/* clang-format on */

static JsonArray *
add_array (JsonObject *parent, const char *key)
{
  JsonArray *array = json_array_new ();
  json_object_set_array_member (parent, key, array);
  return array;
}

static JsonObject *
add_object (JsonArray *parent)
{
  JsonObject *object = json_object_new ();
  json_array_add_object_element (parent, object);
  return object;
}

static void
add_text (JsonObject *object, const char *key, const char *text)
{
  g_autofree char *valid = g_utf8_make_valid (text, -1);
  json_object_set_string_member (object, key, valid);
}

static void
describe_camera (const PelCameraInfo *camera, JsonObject *json, PelReport *report)
{
  add_text (json, "name", camera->name);
  add_text (json, "uri", camera->uri);
  pel_report_line (report, _ ("Camera"), "%s  %s", camera->uri, camera->name);
  JsonArray *modes = add_array (json, "modes");
  for (guint i = 0; i < camera->modes->len; i++) {
    g_autofree char *mode =
        pel_camera_mode_to_text (&g_array_index (camera->modes, PelCameraMode, i));
    json_array_add_string_element (modes, mode);
    pel_report_line (report, "", "  %s", mode);
  }
}

static void
list_cameras (PelReport *report)
{
  JsonArray *json = add_array (report->json, "cameras");
  g_autoptr (GError) error = NULL;
  g_autoptr (GPtrArray) cameras = pel_camera_list (&error);
  if (cameras == NULL) {
    pel_report_warning (report, "%s", error->message);
    return;
  }
  for (guint i = 0; i < cameras->len; i++)
    describe_camera (cameras->pdata[i], add_object (json), report);
  if (cameras->len == 0)
    pel_report_line (
        report, _ ("Camera"),
        _ ("none found. If one is plugged in, check that you are in the group “video”."));
}

static void
list_ports (PelReport *report)
{
  JsonArray *array = add_array (report->json, "ports");
  g_autoptr (GPtrArray) ports = pel_port_list ();
  for (guint i = 0; i < ports->len; i++) {
    const PelPortInfo *port = ports->pdata[i];
    JsonObject *json = add_object (array);
    add_text (json, "path", port->path);
    add_text (json, "stable_path", port->stable_path);
    add_text (json, "description", port->description);
    json_object_set_boolean_member (json, "usb", port->is_usb);
    pel_report_line (report, _ ("Serial port"), "%s  %s", port->path, port->description);
    if (!g_str_equal (port->path, port->stable_path))
      pel_report_line (report, "", "  %s", port->stable_path);
  }
  if (ports->len == 0)
    pel_report_line (report, _ ("Serial port"), _ ("none found."));
}

static bool
detect (const char *port, PelReport *report, GError **error)
{
  PelDetection found;
  if (!pel_detect (port, NULL, &found, error))
    return false;
  add_text (report->json, "port", port);
  json_object_set_string_member (report->json, "protocol", found.protocol->name);
  pel_report_line (report, _ ("Protocol"), "%s (%s)", found.protocol->name,
                   _ (found.protocol->label));
  if (found.baud > 0) {
    json_object_set_int_member (report->json, "baud", found.baud);
    pel_report_line (report, _ ("Baud rate"), "%d", found.baud);
  } else {
    json_object_set_null_member (report->json, "baud");
  }
  return true;
}

static bool
run_devices (const char *operand, PelReport *report, GError **error)
{
  if (port_to_detect != NULL)
    return detect (port_to_detect, report, error);
  list_cameras (report);
  list_ports (report);
  return true;
}

const PelCommand pel_command_devices = {
  .name = "devices",
  .summary = N_ ("List the cameras, their modes, and the serial ports"),
  .options = entries,
  .run = run_devices,
};
