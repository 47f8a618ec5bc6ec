#include "devices/camera/camera-device.h"

#include "devices/camera/camera-input.h"
#include "devices/camera/camera-stream.h"
#include "devices/camera/frame-meter.h"
#include "devices/camera/grey-frame.h"
#include "devices/links/clock-fit.h"
#include "devices/threads.h"

#include <stdatomic.h>

#define POLL_NS (PEL_NS_PER_S / 25)
#define SILENCE_NS (PEL_NS_PER_S * 3 / 4)
/* A silent connection is made anew after this long. The first frame may wait for a key frame. */
#define GIVE_UP_NS (3 * PEL_NS_PER_S)
#define GIVE_UP_ON_FIRST_NS (12 * PEL_NS_PER_S)
/* The first RTP frames come late, while decoders load. They only train the clock. */
#define RTP_SETTLING_NS (PEL_NS_PER_S / 5)
#define RTP_LONGEST_SETTLING_NS (2 * PEL_NS_PER_S)
/* Video queues up in networks, so only a long, large delay means that the sender's clock slipped.
 */
#define CLOCK_LATE_S 0.1
#define CLOCK_PATIENCE_S 2.0

struct PelCameraDevice {
  PelCameraAddress address;
  PelSampleFunc on_sample;
  void *user_data;
  pthread_t thread;
  atomic_bool stopping;

  /* The thread's own. */
  PelGreyConverter converter;
  PelClockFit *clock;
  PelFrameMeter meter;
  int64_t last_stamp_ns;

  PelMonitor monitor;
  PelDeviceStatus status; /* only the thread writes it */
};

typedef struct {
  PelCameraStream *stream;
  int64_t first_ns;        /* when its first frame came, or 0 */
  int64_t heard_ns;        /* when the latest did, or when it was opened */
  int64_t settled_ns;      /* from when RTP frames are delivered */
  PelCameraFrame previous; /* for its times only */
} Connection;

static void
show_fault (PelCameraDevice *camera, const GError *fault)
{
  PEL_LOCKED (&camera->monitor);
  PelDeviceStatus *status = &camera->status;
  status->state = (PelDeviceState) fault->code;
  status->rate_hz = status->latency_ms = 0;
  g_strlcpy (status->message, fault->message, sizeof status->message);
  const char *end;
  g_utf8_validate (status->message, -1, &end);
  status->message[end - status->message] = '\0';
}

static void
show_silence (PelCameraDevice *camera, bool packets_come)
{
  /* Waiting for an answer from a host that gave none last time is no news. */
  if (camera->address.kind == PEL_CAMERA_RTSP && camera->status.state == PEL_DEVICE_ABSENT
      && !packets_come)
    return;
  g_autoptr (GError) fault = NULL;
  pel_camera_fail_silent (&camera->address, packets_come, &fault);
  show_fault (camera, fault);
}

static void
count_frame (PelCameraDevice *camera, int64_t stamp_ns)
{
  const int64_t missed = pel_frame_meter_add (&camera->meter, stamp_ns, pel_host_time_ns ());
  PEL_LOCKED (&camera->monitor);
  PelDeviceStatus *status = &camera->status;
  if (status->state == PEL_DEVICE_STREAMING)
    status->drops += missed;
  else
    status->reconnections += status->samples > 0;
  status->state = PEL_DEVICE_STREAMING;
  status->message[0] = '\0';
  status->samples++;
  status->rate_hz = camera->meter.rate_hz;
  status->latency_ms = camera->meter.latency_ms;
}

/* Settling lasts until any backlog, whose frames come faster than they were taken, has passed. */
static bool
is_settling (Connection *connection, const PelCameraFrame *frame)
{
  const PelCameraFrame previous = connection->previous;
  connection->previous = *frame;
  if (previous.host_ns != 0 && frame->host_ns >= connection->settled_ns)
    return false;
  const double step_ns =
      frame->stamp.tick_ns * (uint32_t) (frame->stamp.ticks - previous.stamp.ticks);
  if (previous.host_ns == 0 || (double) (frame->host_ns - previous.host_ns) < step_ns / 2)
    connection->settled_ns =
        MIN (frame->host_ns + RTP_SETTLING_NS, connection->first_ns + RTP_LONGEST_SETTLING_NS);
  return true;
}

static bool
deliver (PelCameraDevice *camera, Connection *connection, const PelCameraFrame *frame,
         GError **error)
{
  connection->heard_ns = pel_host_time_ns ();
  if (connection->first_ns == 0)
    connection->first_ns = connection->heard_ns;
  int64_t stamp_ns = frame->host_ns;
  if (frame->stamp.tick_ns > 0) {
    const double sender_s = pel_clock_fit_observe (camera->clock, &frame->stamp, frame->host_ns);
    stamp_ns = pel_clock_fit_map (camera->clock, sender_s);
    if (is_settling (connection, frame))
      return true;
  }
  if (stamp_ns <= camera->last_stamp_ns)
    return true;
  g_autoptr (PelImage) image = pel_grey_convert (&camera->converter, frame->sample, error);
  if (image == NULL)
    return false;
  camera->last_stamp_ns = stamp_ns;
  count_frame (camera, stamp_ns);
  camera->on_sample (&(PelSample){ .kind = PEL_SAMPLE_IMAGE, .time_ns = stamp_ns, .image = image },
                     camera->user_data);
  return true;
}

/* Returns whether to wait on. */
static bool
bear_silence (PelCameraDevice *camera, const Connection *connection)
{
  const int64_t now_ns = pel_host_time_ns ();
  const int64_t silent_ns = now_ns - connection->heard_ns;
  /* A camera that takes a frame a second is not silent in between. */
  const int64_t usual_ns = 3 * pel_frame_meter_period_ns (&camera->meter) / 2;
  if (silent_ns > MAX (SILENCE_NS, usual_ns))
    show_silence (camera, now_ns - pel_camera_stream_latest_packet_ns (connection->stream)
                              < SILENCE_NS / 2);
  return silent_ns < usual_ns + (connection->first_ns != 0 ? GIVE_UP_NS : GIVE_UP_ON_FIRST_NS);
}

/* Returns on a fault, on long silence, and when stopping. */
static void
read_frames (PelCameraDevice *camera, PelCameraStream *stream, GError **error)
{
  Connection connection = { .stream = stream, .heard_ns = pel_host_time_ns () };
  pel_clock_fit_reconnect (camera->clock);
  for (bool going = true; going && !atomic_load (&camera->stopping);) {
    PelCameraFrame frame;
    if (!pel_camera_stream_read (stream, POLL_NS, &frame, error))
      return;
    g_autoptr (GstSample) sample = frame.sample;
    going = sample != NULL ? deliver (camera, &connection, &frame, error)
                           : bear_silence (camera, &connection);
    PEL_LOCKED (&camera->monitor);
    camera->status.checksum_errors += frame.damaged;
  }
}

/* PEL_VIDEO_ANY when stopping. */
static PelVideoFormat
await_rtp_format (PelCameraDevice *camera, GSocket *socket)
{
  PelVideoFormat format = camera->address.mode.format;
  const int64_t since_ns = pel_host_time_ns ();
  while (format == PEL_VIDEO_ANY && !atomic_load (&camera->stopping)) {
    format = pel_camera_detect_rtp (socket, POLL_NS / 1000);
    if (format == PEL_VIDEO_ANY && pel_host_time_ns () - since_ns > SILENCE_NS)
      show_silence (camera, false);
  }
  return format;
}

/* Returns how long to rest before the next try. */
static int64_t
connect_once (PelCameraDevice *camera)
{
  const PelCameraAddress *address = &camera->address;
  g_autoptr (GError) fault = NULL;
  g_autoptr (GSocket) socket = NULL;
  g_autoptr (PelCameraStream) stream = NULL;
  PelVideoFormat format = PEL_VIDEO_ANY;
  if (pel_gst_init (&fault) && address->kind == PEL_CAMERA_RTP)
    socket = pel_camera_listen (address, &fault);
  if (socket != NULL)
    format = await_rtp_format (camera, socket);
  if (fault == NULL && !atomic_load (&camera->stopping))
    stream = pel_camera_stream_open (address, socket, format, &fault);
  if (stream != NULL)
    read_frames (camera, stream, &fault);
  if (fault == NULL)
    return 0;
  show_fault (camera, fault);
  /* Network cameras lock out a user who fails to log in too often. */
  if (fault->code == PEL_DEVICE_DENIED && address->kind == PEL_CAMERA_RTSP)
    return 30 * G_TIME_SPAN_SECOND;
  return fault->code == PEL_DEVICE_FAULTY ? G_TIME_SPAN_SECOND : G_TIME_SPAN_SECOND / 4;
}

static void *
run (void *data)
{
  PelCameraDevice *camera = data;
  while (!atomic_load (&camera->stopping)) {
    const int64_t rest_us = connect_once (camera);
    const int64_t deadline_us = g_get_monotonic_time () + rest_us;
    PEL_LOCKED (&camera->monitor);
    while (!atomic_load (&camera->stopping)
           && pel_monitor_wait_until (&camera->monitor, deadline_us))
      continue;
  }
  return NULL;
}

PelCameraDevice *
pel_camera_device_new (const PelCameraConfig *config, PelSampleFunc on_sample, void *user_data,
                       GError **error)
{
  g_auto (PelCameraAddress) address = { 0 };
  if (!pel_camera_address_init (&address, config, error))
    return NULL;
  PelCameraDevice *camera = g_new0 (PelCameraDevice, 1);
  camera->address = address;
  address = (PelCameraAddress){ 0 };
  camera->on_sample = on_sample;
  camera->user_data = user_data;
  camera->converter.pool = pel_image_pool_new ();
  camera->clock = pel_clock_fit_new (CLOCK_LATE_S, CLOCK_PATIENCE_S);
  camera->monitor = (PelMonitor) PEL_MONITOR_INIT;
  camera->thread = pel_thread_start ("camera", run, camera);
  return camera;
}

void
pel_camera_device_status (PelCameraDevice *camera, PelDeviceStatus *status)
{
  PEL_LOCKED (&camera->monitor);
  *status = camera->status;
}

void
pel_camera_device_free (PelCameraDevice *camera)
{
  {
    PEL_LOCKED (&camera->monitor);
    atomic_store (&camera->stopping, true);
    pel_monitor_wake (&camera->monitor);
  }
  pthread_join (camera->thread, NULL);
  pel_monitor_clear (&camera->monitor);
  pel_clock_fit_free (camera->clock);
  pel_image_pool_free (camera->converter.pool);
  pel_camera_address_clear (&camera->address);
  g_free (camera);
}
