#include "devices/camera/gstreamer.h"

#include <glib/gi18n-lib.h>
#include <pthread.h>
#include <string.h>

/* Not G_DEFINE_QUARK, whose cache is a data race between threads. */
GQuark
pel_camera_error_quark (void)
{
  return g_quark_from_static_string ("pel_camera_error");
}

bool
pel_camera_fail (GError **error, PelDeviceState state, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_propagate_error (error, g_error_new_valist (PEL_CAMERA_ERROR, (int) state, format, arguments));
  va_end (arguments);
  return false;
}

static GError *init_error;

static void
init_once (void)
{
  gst_init_check (NULL, NULL, &init_error);
}

bool
pel_gst_init (GError **error)
{
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once (&once, init_once);
  return init_error == NULL
         || pel_camera_fail (error, PEL_DEVICE_FAULTY, _ ("Cannot start GStreamer: %s"),
                             init_error->message);
}

/* The first pattern that matches decides. */
static const char *
find_package (const char *name)
{
  static const struct {
    const char *package, *patterns;
  } packages[] = {
    { "gstreamer1.0-plugins-base", "app* decodebin* uridecodebin* videoconvert* videoscale "
                                   "videorate videotestsrc tcp* ogg* theora* rawvideoparse" },
    { "gstreamer1.0-plugins-bad", "h264parse h265parse jpegparse openh264* bayer2rgb ts* srt* "
                                  "sdp* shm* rtmp* interlace nv* v4l2sl* decklink* video/mpegts" },
    { "gstreamer1.0-plugins-good", "v4l2* rtp* rtsp* udp* jpeg* png* qt* mp4mux matroska* avi* "
                                   "multi* soup* vp8* vp9* dv* deinterlace videoflip videocrop "
                                   "image/* application/x-rtp video/quicktime video/x-matroska "
                                   "video/webm video/x-msvideo video/x-vp*" },
    { "gstreamer1.0-plugins-ugly", "x264enc mpeg2dec asfdemux" },
    { "gstreamer1.0-libav", "avdec_* avenc_* video/*" },
    { "gstreamer1.0-libcamera", "libcamerasrc" },
    { "gstreamer1.0-pipewire", "pipewiresrc" },
    { "gstreamer1.0-vaapi", "vaapi*" },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (packages); i++) {
    g_auto (GStrv) patterns = g_strsplit (packages[i].patterns, " ", -1);
    for (char **pattern = patterns; *pattern != NULL; pattern++)
      if (g_pattern_match_simple (*pattern, name))
        return packages[i].package;
  }
  return NULL;
}

bool
pel_gst_fail_missing (GError **error, const char *element_or_type)
{
  const char *package = find_package (element_or_type);
  if (package == NULL)
    return pel_camera_fail (error, PEL_DEVICE_FAULTY,
                            _ ("GStreamer has no plug-in for “%s”. Check the spelling, or install "
                               "gstreamer1.0-plugins-good and gstreamer1.0-plugins-bad."),
                            element_or_type);
  return pel_camera_fail (error, PEL_DEVICE_FAULTY,
                          _ ("GStreamer has no plug-in for “%s”. Install the package %s, and start "
                             "Pelorus again."),
                          element_or_type, package);
}

GstElement *
pel_gst_add (GstElement *bin, const char *factory, GError **error)
{
  GstElement *element = gst_element_factory_make (factory, NULL);
  if (element == NULL)
    pel_gst_fail_missing (error, factory);
  else
    gst_bin_add (GST_BIN (bin), element);
  return element;
}

bool
pel_gst_add_chain (GstElement *bin, const char *const *factories, GstElement **first,
                   GstElement **last, GError **error)
{
  for (size_t i = 0; factories[i] != NULL; i++) {
    GstElement *element = pel_gst_add (bin, factories[i], error);
    if (element == NULL)
      return false;
    if (i == 0)
      *first = element;
    else if (!gst_element_link (*last, element))
      return pel_camera_fail (error, PEL_DEVICE_FAULTY, _ ("GStreamer cannot link %s to %s."),
                              factories[i - 1], factories[i]);
    *last = element;
  }
  return true;
}

bool
pel_gst_is_class (GstElementFactory *factory, const char *word)
{
  const char *class = factory != NULL
                          ? gst_element_factory_get_metadata (factory, GST_ELEMENT_METADATA_KLASS)
                          : NULL;
  return class != NULL && strstr (class, word) != NULL;
}

bool
pel_gst_is_made_by (GstElement *element, const char *factory)
{
  GstElementFactory *maker = gst_element_get_factory (element);
  return maker != NULL && g_str_equal (GST_OBJECT_NAME (maker), factory);
}

/* For sanitised builds. It is here so that just the programs that link GStreamer have it. */

#ifdef __SANITIZE_THREAD__
const char *__tsan_default_options (void);
const char *__tsan_default_suppressions (void);

/* GStreamer hands memory between threads under locks that TSan cannot see. So calls such as free
 * and memcpy are not checked; our own loads and stores still are. */
const char *
__tsan_default_options (void)
{
  return "ignore_interceptors_accesses=1";
}

const char *
__tsan_default_suppressions (void)
{
  return "deadlock:libgst*\n";
}
#endif

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>

void __sanitizer_malloc_hook (const void *block, size_t size);

/* GLib abandons its table of quarks each time that plug-ins outgrow it. Its stack is lost without
 * frame pointers, so it is known by its size. */
void
__sanitizer_malloc_hook (const void *block, size_t size)
{
  const size_t step = 2048 * sizeof (char *);
  if (size > 0 && size % step == 0 && size <= 4 * step)
    __lsan_ignore_object (block);
}
#endif
