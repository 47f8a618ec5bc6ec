/* MicroStrain MIP packets: a descriptor set, and fields that each have a descriptor. */
#pragma once

#include "devices/protocols/driver.h"

#define MIP_HEADER_SIZE 4
#define MIP_PACKET_SIZE 261

enum { MIP_SET_BASE = 0x01, MIP_SET_3DM = 0x0C, MIP_SET_SENSOR = 0x80 };
enum { MIP_PING = 0x01, MIP_IDLE = 0x02, MIP_RESUME = 0x06, MIP_ACK = 0xF1 };
enum {
  MIP_OLD_BASE_RATE = 0x06,
  MIP_OLD_FORMAT = 0x08,
  MIP_NEW_BASE_RATE = 0x0E,
  MIP_NEW_FORMAT = 0x0F,
  MIP_STREAM = 0x11,
  MIP_OLD_BASE_RATE_REPLY = 0x83,
  MIP_NEW_BASE_RATE_REPLY = 0x8E,
};
enum {
  MIP_ACCEL = 0x04,
  MIP_GYRO = 0x05,
  MIP_MAG = 0x06,
  MIP_TICKS = 0x0E,
  MIP_OLD_GPS_TIME = 0x12,
  MIP_GPS_TIME = 0xD3,
  MIP_UPTIME = 0xD5,
};
enum { MIP_OK = 0, MIP_UNKNOWN_COMMAND = 1, MIP_BAD_PARAMETER = 3 };
#define MIP_APPLY 1
#define MIP_OLD_IMU_STREAM 1
#define MIP_SECONDS_PER_WEEK 604800

/* In the order of the option `commands`. */
typedef enum { MIP_COMMANDS_ANY, MIP_COMMANDS_NEW, MIP_COMMANDS_OLD } MipCommands;

typedef struct {
  uint8_t descriptor;
  const uint8_t *data;
  size_t size;
} MipField;

typedef struct {
  uint8_t bytes[MIP_PACKET_SIZE];
} MipPacket;

PelFrame pel_mip_find (void *owner, const uint8_t *bytes, size_t size);
/* Steps through a packet that pel_mip_find passed. Start with a zeroed field. */
bool pel_mip_next_field (const uint8_t *packet, MipField *field);

MipPacket pel_mip_begin (uint8_t set);
/* Adds a field, which must fit. Returns its data, zeroed. */
uint8_t *pel_mip_add (MipPacket *packet, uint8_t descriptor, size_t size);
/* Adds the checksum, and returns the packet's size. */
size_t pel_mip_finish (MipPacket *packet);

extern const struct PelEmulatorClass pel_mip_emulator_class;
