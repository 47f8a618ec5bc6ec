#include "devices/camera/rtp-log.h"

#include "devices/device.h"
#include "devices/threads.h"

#include <gst/rtp/rtp.h>

/* More frames than any decoder holds back. */
#define CAPACITY 64
#define VIDEO_CLOCK_HZ 90000
/* Steps between frames beyond these mean another sender. B-frames step back a little. */
#define LEAST_STEP_NS (-PEL_NS_PER_S / 2)
#define MOST_STEP_NS (10 * PEL_NS_PER_S)

typedef struct {
  uint32_t ticks;
  GstClockTime pts;
  int64_t arrival_ns;
} Entry;

struct PelRtpLog {
  PelMonitor monitor;
  Entry entries[CAPACITY];
  size_t count;
  int64_t latest_ns;
};

PelRtpLog *
pel_rtp_log_new (void)
{
  PelRtpLog *log = g_new0 (PelRtpLog, 1);
  /* Not by assignment: TSan does not see how the log reaches GStreamer's threads. */
  pthread_mutex_init (&log->monitor.mutex, NULL);
  pthread_cond_init (&log->monitor.changed, NULL);
  return log;
}

void
pel_rtp_log_free (PelRtpLog *log)
{
  pel_monitor_clear (&log->monitor);
  g_free (log);
}

/* The PTS is how a decoded frame is known again, so it is made to follow the RTP stamp exactly. A
 * jitter buffer's can step back after a stall, and decoders then repeat their last one. */
static GstClockTime
choose_pts (const Entry *newest, uint32_t ticks, GstClockTime given_pts)
{
  if (newest == NULL)
    return given_pts;
  const int64_t step_ns = (int32_t) (ticks - newest->ticks) * PEL_NS_PER_S / VIDEO_CLOCK_HZ;
  if (step_ns > LEAST_STEP_NS && step_ns < MOST_STEP_NS && (int64_t) newest->pts + step_ns >= 0)
    return newest->pts + step_ns;
  return MAX (given_pts, newest->pts - LEAST_STEP_NS);
}

static gboolean
note_packet (GstBuffer **packet, guint index, void *data)
{
  PelRtpLog *log = data;
  GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;
  if (!GST_BUFFER_PTS_IS_VALID (*packet) || !gst_rtp_buffer_map (*packet, GST_MAP_READ, &rtp))
    return true;
  const uint32_t ticks = gst_rtp_buffer_get_timestamp (&rtp);
  gst_rtp_buffer_unmap (&rtp);
  *packet = gst_buffer_make_writable (*packet);
  const int64_t now_ns = pel_host_time_ns ();
  PEL_LOCKED (&log->monitor);
  log->latest_ns = now_ns;
  const Entry *newest = log->count > 0 ? &log->entries[(log->count - 1) % CAPACITY] : NULL;
  (*packet)->pts = choose_pts (newest, ticks, (*packet)->pts);
  if (newest == NULL || newest->ticks != ticks)
    log->entries[log->count++ % CAPACITY] = (Entry){ ticks, (*packet)->pts, now_ns };
  return true;
}

static bool
carries_video (GstPad *pad)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  const char *media =
      caps != NULL ? gst_structure_get_string (gst_caps_get_structure (caps, 0), "media") : NULL;
  return media == NULL || g_str_equal (media, "video");
}

static GstPadProbeReturn
on_packets (GstPad *pad, GstPadProbeInfo *info, void *log)
{
  if (!carries_video (pad))
    return GST_PAD_PROBE_REMOVE;
  if (info->type & GST_PAD_PROBE_TYPE_BUFFER) {
    GstBuffer *packet = info->data;
    note_packet (&packet, 0, log);
    info->data = packet;
  } else {
    info->data = gst_buffer_list_make_writable (info->data);
    gst_buffer_list_foreach (info->data, note_packet, log);
  }
  return GST_PAD_PROBE_OK;
}

void
pel_rtp_log_watch (PelRtpLog *log, GstElement *depayloader)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (depayloader, "sink");
  if (pad != NULL)
    gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_BUFFER_LIST, on_packets,
                       log, NULL);
}

bool
pel_rtp_log_find (PelRtpLog *log, GstClockTime pts, PelDeviceStamp *stamp, int64_t *arrival_ns)
{
  PEL_LOCKED (&log->monitor);
  for (size_t age = 1; age <= MIN (log->count, CAPACITY); age++) {
    const Entry *entry = &log->entries[(log->count - age) % CAPACITY];
    if (entry->pts == pts) {
      *stamp = (PelDeviceStamp){ entry->ticks, 1e9 / VIDEO_CLOCK_HZ, UINT64_C (1) << 32 };
      *arrival_ns = entry->arrival_ns;
      return true;
    }
  }
  return false;
}

int64_t
pel_rtp_log_latest_ns (PelRtpLog *log)
{
  PEL_LOCKED (&log->monitor);
  return log->latest_ns;
}
