#include "devices/links/ports.h"

#include <glib/gi18n.h>
#include <libserialport.h>

#define TTY_CLASS "/sys/class/tty"
#define BY_ID "/dev/serial/by-id"

static void
free_info (void *data)
{
  PelPortInfo *info = data;
  g_free (info->path);
  g_free (info->stable_path);
  g_free (info->description);
  g_free (info);
}

/* Consoles have no device, and the UARTs that the kernel merely reserves have type 0. */
static bool
is_hardware (const char *name)
{
  g_autofree char *device = g_build_filename (TTY_CLASS, name, "device", NULL);
  g_autofree char *type_path = g_build_filename (TTY_CLASS, name, "type", NULL);
  g_autofree char *type = NULL;
  if (g_file_get_contents (type_path, &type, NULL, NULL) && g_str_equal (g_strstrip (type), "0"))
    return false;
  return g_file_test (device, G_FILE_TEST_EXISTS) || g_str_has_prefix (name, "rfcomm");
}

static char *
find_stable_path (const char *path)
{
  g_autoptr (GDir) folder = g_dir_open (BY_ID, 0, NULL);
  for (const char *name; folder != NULL && (name = g_dir_read_name (folder)) != NULL;) {
    g_autofree char *alias = g_build_filename (BY_ID, name, NULL);
    g_autofree char *target = g_file_read_link (alias, NULL);
    g_autofree char *resolved = target != NULL ? g_canonicalize_filename (target, BY_ID) : NULL;
    if (g_strcmp0 (resolved, path) == 0)
      return g_steal_pointer (&alias);
  }
  return g_strdup (path);
}

static char *
describe (const struct sp_port *port)
{
  const char *maker = sp_get_port_usb_manufacturer (port);
  const char *product = sp_get_port_usb_product (port);
  if (product != NULL) {
    g_autofree char *text = maker != NULL && !g_str_has_prefix (product, maker)
                                ? g_strjoin (" ", maker, product, NULL)
                                : g_strdup (product);
    return g_utf8_make_valid (g_strstrip (text), -1);
  }
  switch (sp_get_port_transport (port)) {
  case SP_TRANSPORT_USB:
    return g_strdup (_ ("USB serial port"));
  case SP_TRANSPORT_BLUETOOTH:
    return g_strdup (_ ("Bluetooth serial port"));
  default:
    return g_strdup (_ ("Built-in serial port"));
  }
}

static int
compare_ports (const void *a, const void *b)
{
  const PelPortInfo *first = *(PelPortInfo *const *) a, *second = *(PelPortInfo *const *) b;
  return first->is_usb != second->is_usb ? second->is_usb - first->is_usb
                                         : strverscmp (first->path, second->path);
}

/* Not sp_list_ports: it opens every built-in port to see if it is real, which toggles its DTR. */
GPtrArray *
pel_port_list (void)
{
  GPtrArray *ports = g_ptr_array_new_with_free_func (free_info);
  g_autoptr (GDir) folder = g_dir_open (TTY_CLASS, 0, NULL);
  for (const char *name; folder != NULL && (name = g_dir_read_name (folder)) != NULL;) {
    g_autofree char *path = g_build_filename ("/dev", name, NULL);
    struct sp_port *port = NULL;
    if (!is_hardware (name) || sp_get_port_by_name (path, &port) != SP_OK)
      continue;
    PelPortInfo *info = g_new (PelPortInfo, 1);
    *info = (PelPortInfo){
      .path = g_strdup (path),
      .stable_path = find_stable_path (path),
      .description = describe (port),
      .is_usb = sp_get_port_transport (port) == SP_TRANSPORT_USB,
    };
    g_ptr_array_add (ports, info);
    sp_free_port (port);
  }
  g_ptr_array_sort (ports, compare_ports);
  return ports;
}
