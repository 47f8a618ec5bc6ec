#include "devices/virtual/virtual-rig.h"

#include "devices/camera/gstreamer.h"
#include "devices/threads.h"
#include "devices/virtual/playlist.h"
#include "devices/virtual/rtp-sender.h"
#include "devices/virtual/virtual-imu.h"

#include <glib/gi18n-lib.h>
#include <stdatomic.h>

#define TICK_NS (PEL_NS_PER_S / 50)
/* Time for the reader to get ahead, and for a client to greet the IMU. */
#define LEAD_NS (PEL_NS_PER_S / 2)
/* Time for the client to read the last bytes, which closing a terminal would discard. */
#define LINGER_NS (PEL_NS_PER_S / 10)
/* Keeps times in nanoseconds far from overflow. */
#define FOREVER_S 1e9

struct PelVirtualRig {
  PelSource *source;
  PelVirtualRigConfig config; /* its strings are not kept */
  PelRig *description;
  PelRtpEncoder *encoder;
  PelRtpSender *sender;
  PelVirtualImu *imu;
  PelPlaylist *playlist;
  pthread_t thread; /* runs if there is a playlist */
  atomic_bool stopping;
  atomic_uint cut;

  PelMonitor monitor; /* guards the rest */
  PelVirtualRigStatus status;
  GError *error;
};

static bool
is_cut (PelVirtualRig *rig, PelSampleKind link, double elapsed_s)
{
  const PelVirtualRigConfig *config = &rig->config;
  const bool is_time =
      elapsed_s >= config->cut_at_s && elapsed_s < config->cut_at_s + config->cut_for_s;
  return (atomic_load (&rig->cut) | (is_time ? config->cut : 0)) & PEL_INPUT (link);
}

/* Serves the IMU's link meanwhile. Returns false when stopping. */
static bool
wait_until (PelVirtualRig *rig, int64_t deadline_ns)
{
  while (!atomic_load (&rig->stopping)) {
    const int64_t left_ns = deadline_ns - pel_host_time_ns ();
    if (left_ns <= 0)
      return true;
    pel_virtual_imu_serve (rig->imu, MIN (left_ns, TICK_NS));
  }
  return false;
}

static void
send_cue (PelVirtualRig *rig, PelCue *cue, int64_t start_ns)
{
  const double elapsed_s = pel_seconds (cue->sample.time_ns);
  const bool imu_is_cut = is_cut (rig, PEL_SAMPLE_IMU, elapsed_s);
  const bool sends_frame = cue->packets != NULL && !is_cut (rig, PEL_SAMPLE_IMAGE, elapsed_s);
  cue->sample.time_ns += start_ns;
  pel_virtual_imu_set_cut (rig->imu, imu_is_cut);
  if (sends_frame)
    pel_rtp_sender_send (rig->sender, cue->packets);
  if (cue->packets == NULL)
    pel_virtual_imu_put (rig->imu, &cue->sample);

  const double delay_ms = 1e3 * pel_seconds (pel_host_time_ns () - cue->sample.time_ns);
  PEL_LOCKED (&rig->monitor);
  rig->status.elapsed_s = elapsed_s;
  rig->status.frames += sends_frame;
  rig->status.imu_samples += cue->sample.kind == PEL_SAMPLE_IMU && !imu_is_cut;
  rig->status.worst_delay_ms = fmax (rig->status.worst_delay_ms, delay_ms);
}

static void
send_cues (PelVirtualRig *rig, int64_t start_ns, GError **error)
{
  for (bool going = true; going;) {
    PelCue cue = { 0 };
    const PelCueState state = pel_playlist_take (rig->playlist, &cue, error);
    const int64_t due_ns =
        state == PEL_CUE_READY ? start_ns + cue.sample.time_ns : pel_host_time_ns () + TICK_NS / 10;
    going = state != PEL_CUE_END && wait_until (rig, due_ns);
    if (going && state == PEL_CUE_READY)
      send_cue (rig, &cue, start_ns);
    pel_cue_clear (&cue);
  }
}

static int64_t
announce_start (PelVirtualRig *rig)
{
  const int64_t start_ns = pel_host_time_ns () + LEAD_NS;
  PEL_LOCKED (&rig->monitor);
  rig->status.started = true;
  rig->status.host_minus_source_ns = start_ns - rig->source->info.start_ns;
  return start_ns;
}

static void *
play (void *data)
{
  PelVirtualRig *rig = data;
  while (rig->config.wait_for_client && !pel_rtp_sender_is_heard (rig->sender))
    if (!wait_until (rig, pel_host_time_ns () + TICK_NS))
      return NULL;
  GError *error = NULL;
  send_cues (rig, announce_start (rig), &error);
  wait_until (rig, pel_host_time_ns () + LINGER_NS);
  PEL_LOCKED (&rig->monitor);
  rig->status.finished = true;
  rig->error = error;
  return NULL;
}

static bool
choose_mode (const PelSourceInfo *info, PelVideoFormat format, PelCameraMode *mode, GError **error)
{
  const PelCamera *lens = &info->calibration.camera;
  const int width_px = info->width_px > 0 ? info->width_px : lens->width_px;
  const int height_px = info->height_px > 0 ? info->height_px : lens->height_px;
  const PelInputs needed = PEL_INPUT (PEL_SAMPLE_IMAGE) | PEL_INPUT (PEL_SAMPLE_IMU);
  if ((info->inputs & needed) != needed || width_px == 0)
    return pel_camera_fail (error, PEL_DEVICE_FAULTY,
                            _ ("Cannot serve %s: a rig needs both images and IMU samples."),
                            info->name);
  /* Cropping on the right and at the bottom leaves the intrinsics true. */
  *mode = (PelCameraMode){ format, width_px - width_px % PEL_RTP_BLOCK_PX,
                           height_px - height_px % PEL_RTP_BLOCK_PX, 0 };
  const bool fits_jpeg = MAX (mode->width_px, mode->height_px) <= PEL_RTP_MAX_JPEG_SIDE_PX;
  if (format == PEL_VIDEO_ANY)
    mode->format = fits_jpeg ? PEL_VIDEO_MJPEG : PEL_VIDEO_H264;
  return mode->format == PEL_VIDEO_H264 || (mode->format == PEL_VIDEO_MJPEG && fits_jpeg)
         || pel_camera_fail (error, PEL_DEVICE_FAULTY,
                             _ ("RTP cannot carry %d×%d video as %s. Choose h264."), width_px,
                             height_px, pel_video_format_name (format));
}

static PelRig *
describe (const PelVirtualRig *rig, const PelCameraMode *mode)
{
  const PelSourceInfo *info = &rig->source->info;
  PelSettings settings = { .calibration = info->calibration };
  PelCamera *lens = &settings.calibration.camera;
  /* A lens for some other size stays so, and is then refused as it is in the source. */
  if (lens->width_px / PEL_RTP_BLOCK_PX * PEL_RTP_BLOCK_PX == mode->width_px
      && lens->height_px / PEL_RTP_BLOCK_PX * PEL_RTP_BLOCK_PX == mode->height_px) {
    lens->width_px = mode->width_px;
    lens->height_px = mode->height_px;
  }
  PelRig *description = pel_rig_new (&settings, NULL);
  if (!info->has_calibration)
    description->parts = 0;
  description->devices.camera.uri = pel_rtp_sender_uri (rig->sender);
  description->devices.camera.mode = g_strdup (pel_video_format_name (mode->format));
  description->devices.imu = pel_virtual_imu_describe (rig->imu);
  return description;
}

static bool
open_devices (PelVirtualRig *rig, const PelVirtualRigConfig *config, const PelCameraMode *mode,
              GError **error)
{
  rig->imu = pel_virtual_imu_new (config->protocol != NULL ? config->protocol : "mavlink",
                                  config->options, config->port, config->baud, error);
  if (rig->imu != NULL)
    rig->sender = pel_rtp_sender_new (config->video_port, error);
  if (rig->sender != NULL)
    rig->encoder = pel_rtp_encoder_new (mode, error);
  return rig->encoder != NULL;
}

PelVirtualRig *
pel_virtual_rig_new (PelSource *source, const PelVirtualRigConfig *config, GError **error)
{
  g_autoptr (PelVirtualRig) rig = g_new0 (PelVirtualRig, 1);
  rig->source = source;
  rig->config = *config;
  rig->monitor = (PelMonitor) PEL_MONITOR_INIT;
  rig->status.lap_ns = pel_playlist_lap_ns (&source->info);
  PelCameraMode mode = { 0 };
  if (!choose_mode (&source->info, config->video, &mode, error)
      || !open_devices (rig, config, &mode, error))
    return NULL;
  rig->description = describe (rig, &mode);
  const double duration_s =
      config->duration_s > 0 ? fmin (config->duration_s, FOREVER_S) : FOREVER_S;
  rig->playlist =
      pel_playlist_new (source, rig->encoder, config->loop, pel_nanoseconds (duration_s));
  rig->thread = pel_thread_start ("serve-play", play, rig);
  return g_steal_pointer (&rig);
}

void
pel_virtual_rig_free (PelVirtualRig *rig)
{
  atomic_store (&rig->stopping, true);
  if (rig->playlist != NULL)
    pthread_join (rig->thread, NULL);
  g_clear_pointer (&rig->playlist, pel_playlist_free);
  g_clear_pointer (&rig->encoder, pel_rtp_encoder_free);
  g_clear_pointer (&rig->sender, pel_rtp_sender_free);
  g_clear_pointer (&rig->imu, pel_virtual_imu_free);
  g_clear_pointer (&rig->description, pel_rig_free);
  g_clear_error (&rig->error);
  pel_source_free (rig->source);
  pel_monitor_clear (&rig->monitor);
  g_free (rig);
}

const PelRig *
pel_virtual_rig_description (const PelVirtualRig *rig)
{
  return rig->description;
}

bool
pel_virtual_rig_status (PelVirtualRig *rig, PelVirtualRigStatus *status, GError **error)
{
  PEL_LOCKED (&rig->monitor);
  *status = rig->status;
  if (rig->error != NULL)
    g_propagate_error (error, g_error_copy (rig->error));
  return rig->error == NULL;
}

void
pel_virtual_rig_cut (PelVirtualRig *rig, PelInputs links)
{
  atomic_store (&rig->cut, links);
}
