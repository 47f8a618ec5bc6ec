/* MAVLink 1 and 2 frames. */
#pragma once

#include "devices/protocols/framer.h"

#define MAV_PAYLOAD_SIZE 255
#define MAV_FRAME_SIZE 280

enum {
  MAV_HEARTBEAT = 0,
  MAV_GPS_RAW_INT = 24,
  MAV_SCALED_IMU = 26,
  MAV_RAW_IMU = 27,
  MAV_COMMAND_LONG = 76,
  MAV_COMMAND_ACK = 77,
  MAV_VISION_POSITION_ESTIMATE = 102,
  MAV_HIGHRES_IMU = 105,
  MAV_TIMESYNC = 111,
  MAV_SCALED_IMU2 = 116,
  MAV_SCALED_IMU3 = 129,
  MAV_ATT_POS_MOCAP = 138,
  MAV_ODOMETRY = 331,
};

typedef struct {
  uint8_t system, component;
} MavAddress;

typedef struct {
  uint32_t id;
  uint8_t payload[MAV_PAYLOAD_SIZE]; /* zero beyond what was sent */
  /* Of a received message. */
  MavAddress from;
  uint8_t sequence;
  bool is_v1, is_signed;
} MavMessage;

/* One end of a link, as a sender. */
typedef struct {
  MavAddress address;
  uint8_t sequence;
  bool is_v1;
} MavSender;

/* Reads the header alone. Returns false if `bytes` do not start with a whole one. */
bool pel_mav_read_header (const uint8_t *bytes, size_t size, MavMessage *message);
/* Whether the id is one of those above. */
bool pel_mav_is_known (uint32_t id);
/* Signatures are skipped, not verified. Other messages than ours get a weaker check. */
PelFrame pel_mav_find (const uint8_t *bytes, size_t size);
/* Of a frame that pel_mav_find passed. */
MavMessage pel_mav_unpack (const uint8_t *frame, size_t size);
/* Of a known message. Ids that version 1 cannot hold go as version 2. Returns the size. */
size_t pel_mav_pack (MavSender *sender, const MavMessage *message, uint8_t frame[MAV_FRAME_SIZE]);

static inline bool
mav_same_address (MavAddress a, MavAddress b)
{
  return a.system == b.system && a.component == b.component;
}
