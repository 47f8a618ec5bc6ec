#include "devices/camera/camera-caps.h"

#include "devices/formats/image-file.h"

#include <math.h>

#define IDEAL_WIDTH_PX 640
#define IDEAL_HEIGHT_PX 480
#define IDEAL_RATE_HZ 30
#define SLOW_RATE_HZ 20

static const char *const format_caps[PEL_VIDEO_FORMAT_COUNT] = {
  [PEL_VIDEO_GREY] = "video/x-raw, format=GRAY8",
  [PEL_VIDEO_GREY16] = "video/x-raw, format={GRAY16_LE, GRAY16_BE}",
  [PEL_VIDEO_COLOUR] =
      ("video/x-raw, format={YUY2, UYVY, YVYU, NV12, NV21, NV16, NV24, I420, YV12, "
       "Y42B, Y41B, Y444, RGB, BGR, RGBx, BGRx, xRGB, xBGR, RGBA, BGRA, ARGB, "
       "ABGR, RGB16, RGB15}"),
  [PEL_VIDEO_MJPEG] = "image/jpeg",
  [PEL_VIDEO_H264] = "video/x-h264",
};

/* Tracking wants a fair rate above all, then a moderate size, then no compression. */
static double
mode_cost (const PelCameraMode *mode)
{
  const double rate_hz = mode->rate_hz > 0 ? mode->rate_hz : SLOW_RATE_HZ;
  const double area = (double) mode->width_px * mode->height_px / IDEAL_WIDTH_PX / IDEAL_HEIGHT_PX;
  return 4 * fmax (0, log (SLOW_RATE_HZ / rate_hz)) + fabs (log (rate_hz / IDEAL_RATE_HZ))
         + (area < 1 ? -log (area) : 0.5 * log (area)) + 0.05 * mode->format;
}

static int
compare_modes (const void *a, const void *b)
{
  const double difference = mode_cost (a) - mode_cost (b);
  return (difference > 0) - (difference < 0);
}

static void
add_mode (GArray *modes, PelVideoFormat format, const GstStructure *offer)
{
  g_autoptr (GstStructure) fixed = gst_structure_copy (offer);
  PelCameraMode mode = { .format = format };
  if (!gst_structure_has_field (fixed, "width") || !gst_structure_has_field (fixed, "height"))
    return;
  gst_structure_fixate_field_nearest_int (fixed, "width", IDEAL_WIDTH_PX);
  gst_structure_fixate_field_nearest_int (fixed, "height", IDEAL_HEIGHT_PX);
  if (!gst_structure_get_int (fixed, "width", &mode.width_px)
      || !gst_structure_get_int (fixed, "height", &mode.height_px)
      || MIN (mode.width_px, mode.height_px) < PEL_MIN_IMAGE_SIDE
      || MAX (mode.width_px, mode.height_px) > PEL_MAX_IMAGE_SIDE)
    return;
  int frames, seconds;
  if (gst_structure_has_field (fixed, "framerate"))
    gst_structure_fixate_field_nearest_fraction (fixed, "framerate", IDEAL_RATE_HZ, 1);
  if (gst_structure_get_fraction (fixed, "framerate", &frames, &seconds))
    mode.rate_hz = round (100.0 * frames / seconds) / 100;
  for (guint i = 0; i < modes->len; i++) {
    const PelCameraMode *known = &g_array_index (modes, PelCameraMode, i);
    if (known->format == format && known->width_px == mode.width_px
        && known->height_px == mode.height_px && known->rate_hz == mode.rate_hz)
      return;
  }
  g_array_append_val (modes, mode);
}

GArray *
pel_camera_modes_from_caps (const GstCaps *caps)
{
  GArray *modes = g_array_new (false, false, sizeof (PelCameraMode));
  g_autoptr (GstCaps) offered = gst_caps_copy (caps);
  for (PelVideoFormat format = PEL_VIDEO_GREY; format < PEL_VIDEO_FORMAT_COUNT; format++) {
    g_autoptr (GstCaps) kind = gst_caps_from_string (format_caps[format]);
    g_autoptr (GstCaps) offers =
        gst_caps_normalize (gst_caps_intersect_full (offered, kind, GST_CAPS_INTERSECT_FIRST));
    for (guint i = 0; i < gst_caps_get_size (offers); i++)
      add_mode (modes, format, gst_caps_get_structure (offers, i));
  }
  g_array_sort (modes, compare_modes);
  return modes;
}

static GstCaps *
narrow_caps (GstCaps *offered, const PelCameraMode *mode)
{
  g_autoptr (GstCaps) caps = gst_caps_new_empty ();
  for (PelVideoFormat format = PEL_VIDEO_GREY; format < PEL_VIDEO_FORMAT_COUNT; format++)
    if (mode->format == PEL_VIDEO_ANY || mode->format == format)
      gst_caps_append (caps, gst_caps_from_string (format_caps[format]));
  if (mode->width_px > 0)
    gst_caps_set_simple (caps, "width", G_TYPE_INT, mode->width_px, "height", G_TYPE_INT,
                         mode->height_px, NULL);
  /* A range, because 29.97 stands for 30000/1001. */
  const int rate_mhz = (int) lround (mode->rate_hz * 1000);
  if (rate_mhz > 0)
    gst_caps_set_simple (caps, "framerate", GST_TYPE_FRACTION_RANGE, rate_mhz - 6, 1000,
                         rate_mhz + 6, 1000, NULL);
  GstCaps *narrowed =
      gst_caps_make_writable (gst_caps_intersect_full (offered, caps, GST_CAPS_INTERSECT_FIRST));
  for (guint i = 0; rate_mhz > 0 && i < gst_caps_get_size (narrowed); i++)
    gst_structure_fixate_field_nearest_fraction (gst_caps_get_structure (narrowed, i), "framerate",
                                                 rate_mhz, 1000);
  return narrowed;
}

GstCaps *
pel_camera_choose_caps (GstCaps *offered, const PelCameraMode *wanted)
{
  g_autoptr (GstCaps) allowed = narrow_caps (offered, wanted);
  g_autoptr (GArray) modes = pel_camera_modes_from_caps (allowed);
  return modes->len > 0 ? narrow_caps (allowed, &g_array_index (modes, PelCameraMode, 0)) : NULL;
}
