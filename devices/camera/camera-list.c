#include "devices/camera/camera-list.h"

#include "devices/camera/camera-caps.h"
#include "devices/camera/gstreamer.h"

#include <string.h>

static void
camera_info_free (void *data)
{
  PelCameraInfo *info = data;
  g_free (info->name);
  g_free (info->uri);
  g_array_unref (info->modes);
  g_free (info);
}

/* Each provider has its own name for it. */
static char *
find_device_path (GstDevice *device)
{
  static const char *const keys[] = { "api.v4l2.path", "device.path" };
  g_autoptr (GstStructure) properties = gst_device_get_properties (device);
  for (size_t i = 0; properties != NULL && i < G_N_ELEMENTS (keys); i++) {
    const char *path = gst_structure_get_string (properties, keys[i]);
    if (path != NULL && g_str_has_prefix (path, "/dev/"))
      return g_strdup (path);
  }
  return NULL;
}

static gboolean
has_uri (const void *info, const void *uri)
{
  return g_str_equal (((const PelCameraInfo *) info)->uri, uri);
}

static int
compare_cameras (const void *a, const void *b)
{
  return strverscmp ((*(PelCameraInfo *const *) a)->uri, (*(PelCameraInfo *const *) b)->uri);
}

static void
add_camera (void *device, void *cameras)
{
  g_autofree char *path = find_device_path (device);
  if (path == NULL || g_ptr_array_find_with_equal_func (cameras, path, has_uri, NULL))
    return;
  g_autofree char *name = gst_device_get_display_name (device);
  g_autoptr (GstCaps) caps = gst_device_get_caps (device);
  if (caps == NULL)
    caps = gst_caps_new_empty ();
  PelCameraInfo *info = g_new (PelCameraInfo, 1);
  info->name = g_utf8_make_valid (name, -1);
  info->uri = g_steal_pointer (&path);
  info->modes = pel_camera_modes_from_caps (caps);
  g_ptr_array_add (cameras, info);
}

GPtrArray *
pel_camera_list (GError **error)
{
  if (!pel_gst_init (error))
    return NULL;
  g_autoptr (GstDeviceMonitor) monitor = gst_device_monitor_new ();
  gst_device_monitor_add_filter (monitor, "Video/Source", NULL);
  g_auto (GStrv) providers = gst_device_monitor_get_providers (monitor);
  if (providers == NULL) {
    pel_gst_fail_missing (error, "v4l2src");
    return NULL;
  }
  GList *devices = gst_device_monitor_get_devices (monitor);
  GPtrArray *cameras = g_ptr_array_new_with_free_func (camera_info_free);
  g_list_foreach (devices, add_camera, cameras);
  g_list_free_full (devices, gst_object_unref);
  g_ptr_array_sort (cameras, compare_cameras);
  return cameras;
}
