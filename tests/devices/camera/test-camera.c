/* Cameras made of test patterns, files and loopback streams. */
#include "devices/camera/camera-faults.h"
#include "tests/devices/camera/watcher.h"
#include "tests/support/files.h"

#include <glib/gstdio.h>
#include <gst/rtsp-server/rtsp-server.h>

#define PATTERN "pattern=checkers-8"
#define SIZE "width=72,height=48,framerate=50/1"
#define FRAME_NS (PEL_NS_PER_S / 50)
#define LIVE "videotestsrc is-live=true " PATTERN " ! video/x-raw,format=I420," SIZE
#define H264 "x264enc tune=zerolatency speed-preset=ultrafast key-int-max=5 threads=1"

static void
assert_checkers (const PelImage *image)
{
  g_assert_cmpint (image->width_px, ==, 72);
  g_assert_cmpint (image->height_px, ==, 48);
  for (int y = 4; y < 48; y += 8)
    for (int x = 4; x < 64; x += 8) {
      const uint8_t *pixel = image->pixels + y * image->stride + x;
      g_assert_cmpint ((x / 8 + y / 8) % 2 ? pixel[0] - pixel[8] : pixel[8] - pixel[0], >, 30);
    }
}

static GstElement *
launch (const char *text)
{
  g_autoptr (GError) error = NULL;
  GstElement *pipeline = gst_parse_launch (text, &error);
  g_assert_no_error (error);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  return pipeline;
}

static void
halt (GstElement *pipeline)
{
  gst_element_set_state (pipeline, GST_STATE_NULL);
  gst_object_unref (pipeline);
}

static void
write_video (const char *coding, const char *path)
{
  g_autofree char *text =
      g_strdup_printf ("videotestsrc num-buffers=10 " PATTERN " ! video/x-raw,format=I420," SIZE
                       " ! %s ! filesink location=video.tmp",
                       coding);
  GstElement *pipeline = launch (text);
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  g_autoptr (GstMessage) end =
      gst_bus_timed_pop_filtered (bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  g_assert_cmpint (end->type, ==, GST_MESSAGE_EOS);
  halt (pipeline);
  g_assert_cmpint (g_rename ("video.tmp", path), ==, 0);
}

static void
assert_gives_checkers (PelCameraConfig config)
{
  g_autoptr (Watcher) watcher = watcher_new (config);
  assert_checkers (watcher_await_frames (watcher, 2).image);
}

static void
assert_fault (PelCameraConfig config, PelDeviceState state, const char *pattern)
{
  g_autoptr (Watcher) watcher = watcher_new (config);
  g_assert_null (strstr (watcher_await_state (watcher, state, pattern).message, "hunter2"));
}

static void
test_formats (void)
{
  static const char *const formats[] = { "GRAY8", "GRAY16_LE", "GRAY16_BE", "YUY2",
                                         "UYVY",  "NV12",      "RGB",       "BGRx" };
  for (size_t i = 0; i < G_N_ELEMENTS (formats); i++) {
    g_autofree char *text =
        g_strdup_printf ("videotestsrc " PATTERN " ! video/x-raw,format=%s," SIZE, formats[i]);
    assert_gives_checkers ((PelCameraConfig){ .pipeline = text });
  }
}

static void
test_pipelines (void)
{
  static const char *const pipelines[] = {
    LIVE " ! jpegenc",
    LIVE " ! " H264,
    LIVE " ! ",
    LIVE " ! appsink",
    LIVE " ! autovideosink sync=false",
    LIVE " ! jpegenc ! decodebin",
    LIVE " ! jpegenc ! decodebin ! appsink name=\"a ! b\" drop = true",
    LIVE " ! identity name=\"! appsink\"",
    LIVE " ! tee name=t ! queue ! appsink t. ! queue ! fakesink",
    LIVE " ! tee name=t ! queue ! fakesink t. ! queue",
  };
  for (size_t i = 0; i < G_N_ELEMENTS (pipelines); i++) {
    g_test_message ("%s", pipelines[i]);
    assert_gives_checkers ((PelCameraConfig){ .pipeline = pipelines[i] });
  }
}

/* Arrival times would scatter by far more than `tolerance_ns`. */
static void
assert_on_beat (Watcher *watcher, int64_t tolerance_ns)
{
  watcher_stop (watcher);
  const PelSample *samples = (PelSample *) watcher->samples->data;
  guint on_beat = 0;
  for (guint i = 1; i < watcher->samples->len; i++) {
    const int64_t interval_ns = samples[i].time_ns - samples[i - 1].time_ns;
    on_beat += llabs ((interval_ns + FRAME_NS / 2) % FRAME_NS - FRAME_NS / 2) <= tolerance_ns;
  }
  g_assert_cmpuint (on_beat, >, watcher->samples->len / 2);
}

static void
test_capture_times (void)
{
  const int64_t before_ns = pel_host_time_ns ();
  g_autoptr (Watcher) watcher =
      watcher_new ((PelCameraConfig){ .pipeline = LIVE " ! identity sleep-time=5000" });
  const PelSample sample = watcher_await_frames (watcher, 10);
  g_assert_cmpint (sample.time_ns, >, before_ns);
  g_assert_cmpint (sample.time_ns, <, pel_host_time_ns ());
  const PelDeviceStatus status = watcher_await_state (watcher, PEL_DEVICE_STREAMING, "");
  g_assert_cmpint (status.samples, >=, 10);
  g_assert_cmpfloat (status.latency_ms, >=, 5);
  g_assert_cmpfloat (status.rate_hz, >, 0);
  assert_on_beat (watcher, 0);
}

static void
test_files (void)
{
  const char *path = "a ! fakesink \"é\".mkv";
  g_autoptr (Watcher) watcher = watcher_new ((PelCameraConfig){ .uri = path });
  watcher_await_state (watcher, PEL_DEVICE_ABSENT, "no video file");
  write_video ("jpegenc ! matroskamux", path);
  assert_checkers (watcher_await_frames (watcher, 12).image);
  g_assert_cmpint (watcher_await_state (watcher, PEL_DEVICE_STREAMING, "").reconnections, >, 0);
  /* Unpaced, its frames would be stamped on arrival. */
  assert_on_beat (watcher, 0);

  write_video (H264 " ! mp4mux", "b.mp4");
  assert_gives_checkers ((PelCameraConfig){ .uri = "b.mp4" });
  test_write ("notes.txt", "This is not a video, however long one looks at it.\n");
  assert_fault ((PelCameraConfig){ .uri = "notes.txt" }, PEL_DEVICE_FAULTY, "notes.txt");
}

static void
test_faults (void)
{
  assert_fault ((PelCameraConfig){ .uri = "/dev/pelorus-no-camera" }, PEL_DEVICE_ABSENT, "Plug");
  assert_fault ((PelCameraConfig){ .pipeline = "v4l2src device=no-camera" }, PEL_DEVICE_ABSENT,
                "no-camera*Plug");
  assert_fault ((PelCameraConfig){ .pipeline = "nosuchsrc" }, PEL_DEVICE_FAULTY, "nosuchsrc");
  assert_fault ((PelCameraConfig){ .pipeline = "videotestsrc user-pw=hunter2" }, PEL_DEVICE_FAULTY,
                "pipeline is wrong");
  assert_fault ((PelCameraConfig){ .pipeline = "videotestsrc ! video/x-raw,width=8,height=8" },
                PEL_DEVICE_FAULTY, "8×8");
  assert_fault ((PelCameraConfig){ .pipeline = LIVE " ! valve drop=true" }, PEL_DEVICE_SILENT,
                "No video");

  /* Nothing is refused to root, and a plain file then fails as a device. */
  test_write ("locked", "");
  g_chmod ("locked", 0);
  assert_fault ((PelCameraConfig){ .pipeline = "v4l2src device=locked" },
                geteuid () == 0 ? PEL_DEVICE_FAULTY : PEL_DEVICE_DENIED,
                geteuid () == 0 ? "locked" : "adduser*video");
}

static void
test_busy_device (void)
{
  g_autoptr (GError) cause = g_error_new_literal (GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_BUSY, "");
  g_autoptr (GstMessage) message = gst_message_new_error (NULL, cause, NULL);
  GError *fault = NULL;
  pel_camera_fail_message (&(PelCameraAddress){ .name = "the-camera" }, message, &fault);
  g_assert_error (fault, PEL_CAMERA_ERROR, PEL_DEVICE_BUSY);
  test_assert_error (&fault, "Another program*the-camera");
}

static GSocket *
bind_loopback (GSocketType type, int *port)
{
  g_autoptr (GSocketAddress) any = g_inet_socket_address_new_from_string ("127.0.0.1", 0);
  GSocket *socket = g_socket_new (G_SOCKET_FAMILY_IPV4, type, G_SOCKET_PROTOCOL_DEFAULT, NULL);
  g_assert_true (g_socket_bind (socket, any, false, NULL));
  g_autoptr (GSocketAddress) bound = g_socket_get_local_address (socket, NULL);
  *port = g_inet_socket_address_get_port (G_INET_SOCKET_ADDRESS (bound));
  return socket;
}

static GstElement *
send_rtp (const char *coding, int port)
{
  g_autofree char *text = g_strdup_printf (
      LIVE " ! %s ! udpsink bind-address=127.0.0.1 host=127.0.0.1 port=%d", coding, port);
  return launch (text);
}

static void
test_rtp (void)
{
  int port;
  GSocket *rival = bind_loopback (G_SOCKET_TYPE_DATAGRAM, &port);
  g_autofree char *uri = g_strdup_printf ("rtp://127.0.0.1:%d", port);
  g_autoptr (Watcher) watcher = watcher_new ((PelCameraConfig){ .uri = uri });
  watcher_await_state (watcher, PEL_DEVICE_BUSY, "Another program");
  g_object_unref (rival);
  watcher_await_state (watcher, PEL_DEVICE_SILENT, "sender is running");

  /* The RTP clock rolls over after half a second. */
  GstElement *sender = send_rtp ("jpegenc ! rtpjpegpay timestamp-offset=4294922296", port);
  assert_checkers (watcher_await_frames (watcher, 30).image);
  halt (sender);
  watcher_await_state (watcher, PEL_DEVICE_SILENT, "No video");

  sender = send_rtp (H264 " ! rtph264pay config-interval=-1 pt=97", port);
  assert_checkers (watcher_await_frames (watcher, 5).image);
  g_assert_cmpint (watcher_await_state (watcher, PEL_DEVICE_STREAMING, "").reconnections, >, 0);
  halt (sender);
  assert_on_beat (watcher, FRAME_NS / 20);
}

static void
test_missing_plugins (void)
{
  int port;
  g_object_unref (bind_loopback (G_SOCKET_TYPE_DATAGRAM, &port));
  g_autofree char *uri = g_strdup_printf ("rtp://127.0.0.1:%d", port);
  write_video ("jpegenc ! avimux", "a.avi");
  GstRegistry *registry = gst_registry_get ();
  const char *const names[] = { "avidemux", "rtpjitterbuffer", "rtpbin" };
  GstPluginFeature *features[G_N_ELEMENTS (names)];
  for (size_t i = 0; i < G_N_ELEMENTS (names); i++) {
    features[i] = gst_registry_lookup_feature (registry, names[i]);
    gst_registry_remove_feature (registry, features[i]);
  }
  const char *package = "gstreamer1.0-plugins-good";
  assert_fault ((PelCameraConfig){ .uri = "a.avi" }, PEL_DEVICE_FAULTY, package);
  assert_fault ((PelCameraConfig){ .uri = uri, .mode.format = PEL_VIDEO_H264 }, PEL_DEVICE_FAULTY,
                package);
  assert_fault ((PelCameraConfig){ .pipeline = "rtpbin" }, PEL_DEVICE_FAULTY, package);
  for (size_t i = 0; i < G_N_ELEMENTS (names); i++) {
    gst_registry_add_feature (registry, features[i]);
    gst_object_unref (features[i]);
  }
}

static void *
run_loop (void *loop)
{
  g_main_loop_run (loop);
  return NULL;
}

static GstRTSPServer *
rtsp_server_new (void)
{
  GstRTSPServer *server = gst_rtsp_server_new ();
  g_object_set (server, "address", "127.0.0.1", "service", "0", NULL);
  GstRTSPMediaFactory *factory = gst_rtsp_media_factory_new ();
  gst_rtsp_media_factory_set_launch (factory, "( " LIVE " ! " H264 " ! rtph264pay name=pay0 )");
  gst_rtsp_media_factory_set_protocols (factory, GST_RTSP_LOWER_TRANS_TCP);
  gst_rtsp_media_factory_add_role (factory, "pilot", GST_RTSP_PERM_MEDIA_FACTORY_ACCESS,
                                   G_TYPE_BOOLEAN, TRUE, GST_RTSP_PERM_MEDIA_FACTORY_CONSTRUCT,
                                   G_TYPE_BOOLEAN, TRUE, NULL);
  g_autoptr (GstRTSPMountPoints) mounts = gst_rtsp_server_get_mount_points (server);
  gst_rtsp_mount_points_add_factory (mounts, "/cam", factory);
  g_autoptr (GstRTSPAuth) auth = gst_rtsp_auth_new ();
  g_autoptr (GstRTSPToken) token =
      gst_rtsp_token_new (GST_RTSP_TOKEN_MEDIA_FACTORY_ROLE, G_TYPE_STRING, "pilot", NULL);
  g_autofree char *login = gst_rtsp_auth_make_basic ("pilot", "hunter2");
  gst_rtsp_auth_add_basic (auth, login, token);
  gst_rtsp_server_set_auth (server, auth);
  return server;
}

static void
test_rtsp (void)
{
  g_autoptr (GstRTSPServer) server = rtsp_server_new ();
  const guint source = gst_rtsp_server_attach (server, NULL);
  g_autoptr (GMainLoop) loop = g_main_loop_new (NULL, false);
  const pthread_t thread = pel_thread_start ("rtsp", run_loop, loop);
  const int port = gst_rtsp_server_get_bound_port (server);
  int deaf_port;
  g_autoptr (GSocket) deaf = bind_loopback (G_SOCKET_TYPE_STREAM, &deaf_port);
#define RTSP_URI(password, port, path)                                                             \
  g_strdup_printf ("rtsp://pilot:" password "@127.0.0.1:%d/" path, port)
  g_autofree char *good = RTSP_URI ("hunter2", port, "cam");
  g_autofree char *mistyped = RTSP_URI ("hunter22", port, "cam");
  g_autofree char *elsewhere = RTSP_URI ("hunter2", port, "other");
  g_autofree char *unanswered = RTSP_URI ("hunter2", deaf_port, "cam");

  assert_gives_checkers ((PelCameraConfig){ .uri = good });
  assert_fault ((PelCameraConfig){ .uri = mistyped }, PEL_DEVICE_DENIED, "refuses the login");
  assert_fault ((PelCameraConfig){ .uri = elsewhere }, PEL_DEVICE_ABSENT, "no stream");
  assert_fault ((PelCameraConfig){ .uri = unanswered }, PEL_DEVICE_ABSENT, "Cannot reach");
  g_source_remove (source);
  g_main_loop_quit (loop);
  pthread_join (thread, NULL);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_assert_true (pel_gst_init (NULL));
  g_test_add_func ("/camera/formats", test_formats);
  g_test_add_func ("/camera/pipelines", test_pipelines);
  g_test_add_func ("/camera/capture-times", test_capture_times);
  test_add_with_files ("/camera/files", test_files);
  test_add_with_files ("/camera/faults", test_faults);
  g_test_add_func ("/camera/busy-device", test_busy_device);
  g_test_add_func ("/camera/rtp", test_rtp);
  g_test_add_func ("/camera/rtsp", test_rtsp);
  test_add_with_files ("/camera/missing-plugins", test_missing_plugins);
  return g_test_run ();
}
