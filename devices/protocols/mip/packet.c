#include "devices/protocols/mip/packet.h"

#define SYNC_1 0x75
#define SYNC_2 0x65

static uint16_t
checksum (const uint8_t *bytes, size_t size)
{
  uint8_t a = 0, b = 0;
  for (size_t i = 0; i < size; i++) {
    a += bytes[i];
    b += a;
  }
  return (uint16_t) (a << 8 | b);
}

static bool
fields_fit (const uint8_t *payload, size_t size)
{
  size_t at = 0;
  while (at < size && payload[at] >= 2)
    at += payload[at];
  return at == size;
}

PelFrame
pel_mip_find (void *owner, const uint8_t *bytes, size_t size)
{
  if (bytes[0] != SYNC_1 || (size > 1 && bytes[1] != SYNC_2))
    return pel_frame_noise ();
  if (size < MIP_HEADER_SIZE || size < MIP_HEADER_SIZE + bytes[3] + 2U)
    return pel_frame_incomplete ();
  const size_t end = MIP_HEADER_SIZE + bytes[3];
  return pel_frame_checked (checksum (bytes, end) == wire_uint (bytes + end, 2, WIRE_BE)
                                && fields_fit (bytes + MIP_HEADER_SIZE, bytes[3]),
                            end + 2, PEL_EVIDENCE_SURE);
}

bool
pel_mip_next_field (const uint8_t *packet, MipField *field)
{
  const uint8_t *at = field->data != NULL ? field->data + field->size : packet + MIP_HEADER_SIZE;
  if (at >= packet + MIP_HEADER_SIZE + packet[3])
    return false;
  *field = (MipField){ at[1], at + 2, at[0] - 2U };
  return true;
}

MipPacket
pel_mip_begin (uint8_t set)
{
  return (MipPacket){ { SYNC_1, SYNC_2, set } };
}

uint8_t *
pel_mip_add (MipPacket *packet, uint8_t descriptor, size_t size)
{
  g_assert (packet->bytes[3] + size + 2 <= UINT8_MAX);
  uint8_t *field = packet->bytes + MIP_HEADER_SIZE + packet->bytes[3];
  field[0] = (uint8_t) (size + 2);
  field[1] = descriptor;
  packet->bytes[3] += field[0];
  return field + 2;
}

size_t
pel_mip_finish (MipPacket *packet)
{
  const size_t end = MIP_HEADER_SIZE + packet->bytes[3];
  wire_put_uint (packet->bytes + end, 2, WIRE_BE, checksum (packet->bytes, end));
  return end + 2;
}
