#include "devices/camera/camera-faults.h"

#include <errno.h>
#include <glib/gi18n-lib.h>
#include <string.h>
#include <unistd.h>

bool
pel_camera_check_device (const char *path, GError **error)
{
  if (access (path, R_OK | W_OK) == 0)
    return true;
  const bool denied = errno == EACCES || errno == EPERM;
  g_autofree char *name = g_filename_display_name (path);
  if (denied)
    return pel_camera_fail (error, PEL_DEVICE_DENIED,
                            _ ("You may not use the camera %s. Run “sudo adduser $USER video”, and "
                               "log in again."),
                            name);
  return pel_camera_fail (error, PEL_DEVICE_ABSENT,
                          _ ("There is no camera at %s. Plug it in; “pelorus-cli devices” lists "
                             "the cameras."),
                          name);
}

bool
pel_camera_check_file (const char *path, GError **error)
{
  g_autofree char *name = g_filename_display_name (path);
  if (access (path, R_OK) != 0 && errno == EACCES)
    return pel_camera_fail (error, PEL_DEVICE_DENIED,
                            _ ("You may not read the video %s. Check its permissions."), name);
  return g_file_test (path, G_FILE_TEST_IS_REGULAR)
         || pel_camera_fail (error, PEL_DEVICE_ABSENT,
                             _ ("There is no video file at %s. Check the path."), name);
}

bool
pel_camera_fail_bind (const PelCameraAddress *address, const GError *cause, GError **error)
{
  if (g_error_matches (cause, G_IO_ERROR, G_IO_ERROR_ADDRESS_IN_USE))
    return pel_camera_fail (error, PEL_DEVICE_BUSY,
                            _ ("Another program is listening at %s. Close it, or send the video to "
                               "another port."),
                            address->name);
  if (g_error_matches (cause, G_IO_ERROR, G_IO_ERROR_PERMISSION_DENIED))
    return pel_camera_fail (error, PEL_DEVICE_DENIED,
                            _ ("You may not listen at %s. Choose a port above 1023."),
                            address->name);
  return pel_camera_fail (error, PEL_DEVICE_ABSENT,
                          _ ("Cannot listen at %s. Connect the network, and give this computer's "
                             "address rather than the camera's."),
                          address->name);
}

bool
pel_camera_fail_silent (const PelCameraAddress *address, bool packets_come, GError **error)
{
  const char *remedy = _ ("Check the camera's power and cable, or try a smaller mode.");
  if (packets_come)
    remedy = _ ("Packets arrive, but make no picture. Check the video's format, and have the "
                "sender repeat its key frames every second.");
  else if (address->kind == PEL_CAMERA_RTP)
    remedy = _ ("Check that the sender is running, and sends to this address and port.");
  else if (address->kind == PEL_CAMERA_RTSP)
    remedy = _ ("Check the camera's power and the network.");
  return pel_camera_fail (error, PEL_DEVICE_SILENT, _ ("No video comes from %s. %s"), address->name,
                          remedy);
}

static bool
fail_rtsp (const char *name, int code, GError **error)
{
  if (code == GST_RESOURCE_ERROR_NOT_AUTHORIZED)
    return pel_camera_fail (error, PEL_DEVICE_DENIED,
                            _ ("%s refuses the login. Give the user's name and password in the "
                               "address, before the host."),
                            name);
  if (code == GST_RESOURCE_ERROR_NOT_FOUND)
    return pel_camera_fail (error, PEL_DEVICE_ABSENT,
                            _ ("There is no stream at %s. Check the path in the camera's manual."),
                            name);
  return pel_camera_fail (error, PEL_DEVICE_ABSENT,
                          _ ("Cannot reach %s. Check the address, the camera's power and the "
                             "network."),
                          name);
}

/* GStreamer's own codes do not tell a missing device from a forbidden one. */
static bool
check_source_of (GstElement *element, GError **error)
{
  const bool is_device = pel_gst_is_made_by (element, "v4l2src");
  if (!is_device && !pel_gst_is_made_by (element, "filesrc"))
    return true;
  g_autofree char *path = NULL;
  g_object_get (element, is_device ? "device" : "location", &path, NULL);
  return path == NULL
         || (is_device ? pel_camera_check_device (path, error)
                       : pel_camera_check_file (path, error));
}

bool
pel_camera_fail_message (const PelCameraAddress *address, GstMessage *message, GError **error)
{
  g_autoptr (GError) cause = NULL;
  g_autofree char *debug = NULL;
  gst_message_parse_error (message, &cause, &debug);
  GstElement *element = GST_IS_ELEMENT (message->src) ? GST_ELEMENT (message->src) : NULL;
  if (element != NULL && !check_source_of (element, error))
    return false;
  if (element != NULL && pel_gst_is_made_by (element, "rtspsrc")
      && cause->domain == GST_RESOURCE_ERROR)
    return fail_rtsp (address->name, cause->code, error);
  if (g_error_matches (cause, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_BUSY)
      || (debug != NULL && strstr (debug, g_strerror (EBUSY)) != NULL))
    return pel_camera_fail (error, PEL_DEVICE_BUSY,
                            _ ("Another program is using the camera %s. Close that program."),
                            address->name);
  if (debug != NULL && strstr (debug, "not-negotiated") != NULL)
    return pel_camera_fail (error, PEL_DEVICE_FAULTY,
                            _ ("%s cannot give video in the format asked for. “pelorus-cli "
                               "devices” lists each camera's modes."),
                            address->name);
  g_autofree char *reason = pel_hide_passwords (cause->message);
  return pel_camera_fail (error, PEL_DEVICE_FAULTY, _ ("Cannot get video from %s: %s"),
                          address->name, g_strdelimit (reason, "\n", ' '));
}
