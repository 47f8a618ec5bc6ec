#include "devices/protocols/mavlink/frame.h"

#include "devices/protocols/wire.h"

#include <glib.h>
#include <string.h>

#define START_V1 0xFE
#define START_V2 0xFD
#define HEADER_V1 6
#define HEADER_V2 10
#define FLAG_SIGNED 0x01
#define SIGNATURE_SIZE 13
#define UNKNOWN_EVIDENCE 12

typedef struct {
  uint32_t id;
  uint8_t crc_extra, base_size, full_size;
} Definition;

static const Definition definitions[] = {
  { MAV_HEARTBEAT, 50, 9, 9 },
  { MAV_GPS_RAW_INT, 24, 30, 52 },
  { MAV_SCALED_IMU, 170, 22, 24 },
  { MAV_RAW_IMU, 144, 26, 29 },
  { MAV_COMMAND_LONG, 152, 33, 33 },
  { MAV_COMMAND_ACK, 143, 3, 10 },
  { MAV_VISION_POSITION_ESTIMATE, 158, 32, 117 },
  { MAV_HIGHRES_IMU, 93, 62, 63 },
  { MAV_TIMESYNC, 34, 16, 18 },
  { MAV_SCALED_IMU2, 76, 22, 24 },
  { MAV_SCALED_IMU3, 46, 22, 24 },
  { MAV_ATT_POS_MOCAP, 109, 36, 120 },
  { MAV_ODOMETRY, 91, 230, 233 },
};

static const Definition *
find_definition (uint32_t id)
{
  for (size_t i = 0; i < G_N_ELEMENTS (definitions); i++)
    if (definitions[i].id == id)
      return &definitions[i];
  return NULL;
}

bool
pel_mav_is_known (uint32_t id)
{
  return find_definition (id) != NULL;
}

/* CRC-16/MCRF4XX. */
static uint16_t
crc_add (uint16_t crc, uint8_t byte)
{
  crc ^= byte;
  for (int bit = 0; bit < 8; bit++)
    crc = (crc >> 1) ^ (crc & 1 ? 0x8408 : 0);
  return crc;
}

/* Of a frame's first `size` bytes, before its message's extra byte. */
static uint16_t
crc_of (const uint8_t *frame, size_t size)
{
  uint16_t crc = 0xFFFF;
  for (size_t i = 1; i < size; i++)
    crc = crc_add (crc, frame[i]);
  return crc;
}

/* Runs the last step backwards, to the extra byte that turns `crc` into `sent`. For 255 of 256
 * damaged frames there is none, and the result is over 0xFF. */
static unsigned
solve_extra (uint16_t crc, uint16_t sent)
{
  for (int bit = 0; bit < 8; bit++)
    sent = (uint16_t) (sent & 0x8000 ? (sent ^ 0x8408) << 1 | 1 : sent << 1);
  return sent ^ crc;
}

static size_t
header_size (bool is_v1)
{
  return is_v1 ? HEADER_V1 : HEADER_V2;
}

bool
pel_mav_read_header (const uint8_t *bytes, size_t size, MavMessage *message)
{
  const bool is_v1 = bytes[0] == START_V1;
  if ((!is_v1 && bytes[0] != START_V2) || size < header_size (is_v1))
    return false;
  const uint8_t *rest = bytes + (is_v1 ? 2 : 4);
  message->is_v1 = is_v1;
  message->is_signed = !is_v1 && (bytes[2] & FLAG_SIGNED);
  message->sequence = rest[0];
  message->from = (MavAddress){ rest[1], rest[2] };
  message->id = (uint32_t) wire_uint (rest + 3, is_v1 ? 1 : 3, WIRE_LE);
  return true;
}

PelFrame
pel_mav_find (const uint8_t *bytes, size_t size)
{
  if (bytes[0] != START_V1 && bytes[0] != START_V2)
    return pel_frame_noise ();
  MavMessage header;
  if (!pel_mav_read_header (bytes, size, &header))
    return pel_frame_incomplete ();
  if (!header.is_v1 && (bytes[2] & ~FLAG_SIGNED) != 0)
    return pel_frame_noise ();
  const size_t crc_at = header_size (header.is_v1) + bytes[1];
  const size_t total = crc_at + 2 + (header.is_signed ? SIGNATURE_SIZE : 0);
  if (size < total)
    return pel_frame_incomplete ();
  const unsigned extra =
      solve_extra (crc_of (bytes, crc_at), (uint16_t) wire_uint (bytes + crc_at, 2, WIRE_LE));
  const Definition *definition = find_definition (header.id);
  if (definition == NULL)
    return pel_frame_checked (extra <= 0xFF, total, UNKNOWN_EVIDENCE);
  return pel_frame_checked (extra == definition->crc_extra, total, PEL_EVIDENCE_SURE);
}

MavMessage
pel_mav_unpack (const uint8_t *frame, size_t size)
{
  MavMessage message = { 0 };
  if (pel_mav_read_header (frame, size, &message))
    memcpy (message.payload, frame + header_size (message.is_v1), frame[1]);
  return message;
}

size_t
pel_mav_pack (MavSender *sender, const MavMessage *message, uint8_t frame[MAV_FRAME_SIZE])
{
  const Definition *definition = find_definition (message->id);
  g_assert (definition != NULL);
  const bool is_v1 = sender->is_v1 && message->id <= 0xFF;
  uint8_t size = is_v1 ? definition->base_size : definition->full_size;
  while (!is_v1 && size > 1 && message->payload[size - 1] == 0)
    size--;

  frame[0] = is_v1 ? START_V1 : START_V2;
  frame[1] = size;
  frame[2] = frame[3] = 0;
  uint8_t *rest = frame + (is_v1 ? 2 : 4);
  rest[0] = sender->sequence++;
  rest[1] = sender->address.system;
  rest[2] = sender->address.component;
  wire_put_uint (rest + 3, is_v1 ? 1 : 3, WIRE_LE, message->id);
  memcpy (frame + header_size (is_v1), message->payload, size);
  const size_t crc_at = header_size (is_v1) + size;
  wire_put_uint (frame + crc_at, 2, WIRE_LE,
                 crc_add (crc_of (frame, crc_at), definition->crc_extra));
  return crc_at + 2;
}
