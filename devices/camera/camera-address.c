#include "devices/camera/camera-address.h"

#include "devices/formats/error.h"

#include <glib/gi18n-lib.h>
#include <string.h>

static char *
replace_all (const char *text, const char *pattern, const char *replacement)
{
  g_autoptr (GRegex) regex = g_regex_new (pattern, G_REGEX_CASELESS, 0, NULL);
  char *replaced = g_regex_replace (regex, text, -1, 0, replacement, 0, NULL);
  return replaced != NULL ? replaced : g_strdup ("…");
}

char *
pel_hide_passwords (const char *text)
{
  g_autofree char *valid = g_utf8_make_valid (text, -1);
  /* To the last @ before any further element, since people do not escape their passwords. */
  g_autofree char *anonymous =
      replace_all (valid, "://(?:[^\\s/]*:(?:(?! ! ).)*|[^\\s/]*)@", "://");
  return replace_all (anonymous,
                      "((?:-pw|pwd|pass(?:word|wd|phrase)?|token|secret)\\s*=\\s*)"
                      "(?:\"[^\"]*\"|'[^']*'|[^\\s&\"]+)",
                      "\\1…");
}

char *
pel_camera_config_describe (const PelCameraConfig *config)
{
  const char *text = config->uri != NULL ? config->uri : config->pipeline;
  return pel_hide_passwords (text != NULL ? text : "");
}

static bool
refuse (const PelCameraAddress *address, const char *remedy, GError **error)
{
  g_set_error (error, PEL_FORMAT_ERROR, PEL_FORMAT_ERROR_INVALID,
               _ ("Cannot use “%s” as a camera. %s"), address->name, remedy);
  return false;
}

static bool
parse_rtp (PelCameraAddress *address, GError **error)
{
  g_autoptr (GUri) uri = g_uri_parse (address->target, G_URI_FLAGS_NONE, NULL);
  const char *host = uri != NULL ? g_uri_get_host (uri) : NULL;
  if (host != NULL && g_uri_get_port (uri) > 0)
    address->listen = g_inet_socket_address_new_from_string (
        g_str_equal (host, "localhost") ? "127.0.0.1" : host, g_uri_get_port (uri));
  if (address->listen == NULL)
    return refuse (address,
                   _ ("Give this computer's numeric address and the port to listen on, as in "
                      "rtp://127.0.0.1:5600."),
                   error);
  const PelVideoFormat format = address->mode.format;
  return format == PEL_VIDEO_ANY || format == PEL_VIDEO_MJPEG || format == PEL_VIDEO_H264
         || refuse (address, _ ("The format of RTP video is mjpeg or h264."), error);
}

static bool
parse_path (PelCameraAddress *address, const char *path)
{
  char *copy = g_strdup (path);
  g_free (address->target);
  address->target = copy;
  const bool is_device = g_str_has_prefix (copy, "/dev/") && !g_str_has_prefix (copy, "/dev/shm/");
  address->kind = is_device ? PEL_CAMERA_V4L2 : PEL_CAMERA_FILE;
  return true;
}

static bool
parse_uri (PelCameraAddress *address, GError **error)
{
  const char *scheme = g_uri_peek_scheme (address->target);
  const char *rest = strstr (address->target, "://");
  if (scheme == NULL || rest == NULL)
    return parse_path (address, address->target);
  if (g_str_equal (scheme, "v4l2") && g_str_has_prefix (rest, ":///dev/"))
    return parse_path (address, rest + strlen ("://"));
  if (g_str_equal (scheme, "file")) {
    g_autofree char *path = g_filename_from_uri (address->target, NULL, NULL);
    return path != NULL ? parse_path (address, path)
                        : refuse (address, _ ("Give the file's path instead."), error);
  }
  if (g_str_equal (scheme, "rtp") || g_str_equal (scheme, "udp")) {
    address->kind = PEL_CAMERA_RTP;
    return parse_rtp (address, error);
  }
  if (g_strv_contains ((const char *[]){ "rtsp", "rtsps", "rtspt", "rtspu", NULL }, scheme)) {
    address->kind = PEL_CAMERA_RTSP;
    return rest[strlen ("://")] != '\0'
           || refuse (address, _ ("Add the camera's address, as in rtsp://HOST/PATH."), error);
  }
  return refuse (address,
                 _ ("Give a device such as /dev/video0, an rtsp:// or rtp:// address, or a video "
                    "file. Anything else needs a pipeline."),
                 error);
}

bool
pel_camera_address_init (PelCameraAddress *address, const PelCameraConfig *config, GError **error)
{
  address->target = g_strstrip (g_strdup (config->uri != NULL        ? config->uri
                                          : config->pipeline != NULL ? config->pipeline
                                                                     : ""));
  address->name = pel_camera_config_describe (config);
  address->mode = config->mode;
  if (*address->target == '\0' || (config->uri != NULL && config->pipeline != NULL)) {
    g_set_error_literal (error, PEL_FORMAT_ERROR, PEL_FORMAT_ERROR_INVALID,
                         _ ("A camera needs either a “uri” or a “pipeline”, and not both."));
    return false;
  }
  if (config->uri != NULL)
    return parse_uri (address, error);
  address->kind = PEL_CAMERA_PIPELINE;
  return g_utf8_validate (address->target, -1, NULL)
         || refuse (address, _ ("A pipeline must be UTF-8 text."), error);
}

void
pel_camera_address_clear (PelCameraAddress *address)
{
  g_clear_pointer (&address->target, g_free);
  g_clear_pointer (&address->name, g_free);
  g_clear_object (&address->listen);
}

bool
pel_camera_config_check (const PelCameraConfig *config, GError **error)
{
  g_auto (PelCameraAddress) address = { 0 };
  return pel_camera_address_init (&address, config, error);
}
