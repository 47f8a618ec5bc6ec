/* Plays a recording or demo in real time as real devices would: RTP video to a loopback port, and
 * an IMU's protocol on a pseudo-terminal or another port. */
#pragma once

#include "devices/camera/camera-mode.h"
#include "devices/formats/rig-file.h"
#include "devices/source.h"

typedef struct PelVirtualRig PelVirtualRig;

/* All zero gives the defaults. */
typedef struct {
  const char *protocol;       /* NULL: mavlink */
  const char *const *options; /* the protocol's: NULL-terminated "key=value", or NULL */
  const char *port;     /* the IMU's port as the client's rig file names it; NULL: a new pty */
  int baud;             /* 0: the protocol's own */
  PelVideoFormat video; /* mjpeg or h264; any: mjpeg where the size allows */
  int video_port;       /* 0: a free one */
  bool wait_for_client; /* holds the start until the video's port is listened on */
  bool loop;
  double duration_s;          /* 0: to the end */
  PelInputs cut;              /* the image's link, the IMU's, or both, fall silent… */
  double cut_at_s, cut_for_s; /* …this long after the start, for this long */
} PelVirtualRigConfig;

typedef struct {
  bool started, finished;
  /* Once started: a sample stamped t in the source is sent at t + this on pel_host_time_ns's clock,
   * and another lap_ns later in each repeat. */
  int64_t host_minus_source_ns, lap_ns;
  double elapsed_s;
  int64_t frames, imu_samples; /* sent */
  double worst_delay_ms;       /* behind real time */
} PelVirtualRigStatus;

/* Takes over the source, even on failure, and starts to play on threads of its own. */
PelVirtualRig *pel_virtual_rig_new (PelSource *source, const PelVirtualRigConfig *config,
                                    GError **error);
void pel_virtual_rig_free (PelVirtualRig *rig);

/* The rig that connects to it, with the source's calibration. */
const PelRig *pel_virtual_rig_description (const PelVirtualRig *rig);
/* Returns false if it finished because the source failed. */
bool pel_virtual_rig_status (PelVirtualRig *rig, PelVirtualRigStatus *status, GError **error);
/* Silences the links of PEL_SAMPLE_IMAGE, PEL_SAMPLE_IMU or both, until called with 0. */
void pel_virtual_rig_cut (PelVirtualRig *rig, PelInputs links);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelVirtualRig, pel_virtual_rig_free)
