#include "devices/camera/rtp-log.h"

#include "devices/device.h"
#include "devices/threads.h"

#include <gst/rtp/rtp.h>

/* More frames than any decoder holds back. */
#define CAPACITY 64
#define VIDEO_CLOCK_HZ 90000

typedef struct {
  uint32_t ticks;
  GstClockTime first_pts, last_pts; /* of its packets; the frame inherits one of them */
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

static void
note_packet (PelRtpLog *log, GstBuffer *packet)
{
  GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;
  if (!GST_BUFFER_PTS_IS_VALID (packet) || !gst_rtp_buffer_map (packet, GST_MAP_READ, &rtp))
    return;
  const uint32_t ticks = gst_rtp_buffer_get_timestamp (&rtp);
  gst_rtp_buffer_unmap (&rtp);
  const int64_t now_ns = pel_host_time_ns ();
  PEL_LOCKED (&log->monitor);
  log->latest_ns = now_ns;
  Entry *newest = &log->entries[(log->count + CAPACITY - 1) % CAPACITY];
  if (log->count > 0 && newest->ticks == ticks) {
    newest->first_pts = MIN (newest->first_pts, packet->pts);
    newest->last_pts = MAX (newest->last_pts, packet->pts);
  } else {
    log->entries[log->count++ % CAPACITY] = (Entry){ ticks, packet->pts, packet->pts, now_ns };
  }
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
  if (info->type & GST_PAD_PROBE_TYPE_BUFFER)
    note_packet (log, info->data);
  else
    for (guint i = 0; i < gst_buffer_list_length (info->data); i++)
      note_packet (log, gst_buffer_list_get (info->data, i));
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
    if (entry->first_pts <= pts && pts <= entry->last_pts) {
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
