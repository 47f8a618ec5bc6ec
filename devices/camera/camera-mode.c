#include "devices/camera/camera-mode.h"

#include "devices/formats/error.h"
#include "devices/formats/image-file.h"
#include "estimator/text.h"

#include <glib/gi18n-lib.h>

#define MAX_RATE_HZ 10000

const char *
pel_video_format_name (PelVideoFormat format)
{
  static const char *const names[PEL_VIDEO_FORMAT_COUNT] = { "any",    "grey",  "grey16",
                                                             "colour", "mjpeg", "h264" };
  return names[format];
}

static bool
parse_format (const char *word, PelCameraMode *mode)
{
  static const struct {
    const char *word;
    PelVideoFormat format;
  } aliases[] = {
    { "gray", PEL_VIDEO_GREY },  { "gray16", PEL_VIDEO_GREY16 }, { "color", PEL_VIDEO_COLOUR },
    { "mjpg", PEL_VIDEO_MJPEG }, { "jpeg", PEL_VIDEO_MJPEG },    { "h.264", PEL_VIDEO_H264 },
  };
  for (PelVideoFormat format = 0; format < PEL_VIDEO_FORMAT_COUNT; format++)
    if (g_str_equal (word, pel_video_format_name (format))) {
      mode->format = format;
      return true;
    }
  for (size_t i = 0; i < G_N_ELEMENTS (aliases); i++)
    if (g_str_equal (word, aliases[i].word)) {
      mode->format = aliases[i].format;
      return true;
    }
  return false;
}

static bool
parse_side (const char *text, int *side_px)
{
  guint64 value;
  if (!g_ascii_string_to_unsigned (text, 10, PEL_MIN_IMAGE_SIDE, PEL_MAX_IMAGE_SIDE, &value, NULL))
    return false;
  *side_px = (int) value;
  return true;
}

static bool
parse_size (const char *word, PelCameraMode *mode)
{
  g_auto (GStrv) sides = g_strsplit (word, "x", 3);
  return g_strv_length (sides) == 2 && parse_side (sides[0], &mode->width_px)
         && parse_side (sides[1], &mode->height_px);
}

static bool
parse_rate (const char *word, PelCameraMode *mode)
{
  return pel_text_to_double (word, &mode->rate_hz) && mode->rate_hz > 0
         && mode->rate_hz <= MAX_RATE_HZ;
}

bool
pel_camera_mode_parse (const char *text, PelCameraMode *mode, GError **error)
{
  g_autoptr (GString) plain = g_string_ascii_down (g_string_new (text));
  g_string_replace (plain, "×", "x", 0);
  g_string_replace (plain, "fps", " ", 0);
  g_string_replace (plain, "hz", " ", 0);
  g_auto (GStrv) words = g_strsplit_set (plain->str, " \t@", -1);
  PelCameraMode parsed = { 0 };
  for (char **word = words; *word != NULL; word++) {
    if (**word == '\0' || (parsed.format == PEL_VIDEO_ANY && parse_format (*word, &parsed))
        || (parsed.height_px == 0 && parse_size (*word, &parsed))
        || (parsed.rate_hz == 0 && parse_rate (*word, &parsed)))
      continue;
    g_autofree char *shown = g_utf8_make_valid (*word, -1);
    g_set_error (
        error, PEL_FORMAT_ERROR, PEL_FORMAT_ERROR_INVALID,
        _ ("“%s” does not fit in a camera mode. Give a format (grey, grey16, colour, mjpeg "
           "or h264), a size and a rate, as in “mjpeg 1280x720 30”."),
        shown);
    return false;
  }
  *mode = parsed;
  return true;
}

char *
pel_camera_mode_to_text (const PelCameraMode *mode)
{
  GString *text = g_string_new (NULL);
  char rate[G_ASCII_DTOSTR_BUF_SIZE];
  if (mode->format != PEL_VIDEO_ANY || (mode->width_px == 0 && mode->rate_hz == 0))
    g_string_append (text, pel_video_format_name (mode->format));
  if (mode->width_px > 0)
    g_string_append_printf (text, " %dx%d", mode->width_px, mode->height_px);
  if (mode->rate_hz > 0)
    g_string_append_printf (text, " %s", pel_text_from_double (rate, mode->rate_hz));
  return g_strchug (g_string_free (text, false));
}
