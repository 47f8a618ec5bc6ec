/* A MIP device that is silent until it has a format and its stream is on. With the old commands
 * it has the old time field; with the new ones only, it has no magnetometer. */
#include "devices/protocols/mip/packet.h"

#define BASE_RATE_HZ 1000
#define MAX_FIELDS 8

typedef struct {
  PelEmulator base;
  MipCommands commands;
  uint8_t fields[MAX_FIELDS];
  size_t field_count;
  bool is_enabled, is_idle;
} Device;

static void
init (void *data, const PelOptions *options)
{
  Device *self = data;
  self->commands = (MipCommands) pel_options_choice (options, "commands");
}

static void
send_packet (Device *self, MipPacket *packet)
{
  pel_emulator_send (&self->base, packet->bytes, pel_mip_finish (packet));
}

static void
add_field (const Device *self, MipPacket *packet, uint8_t descriptor, const PelSample *sample)
{
  const int64_t week_ns = MIP_SECONDS_PER_WEEK * PEL_NS_PER_S;
  if (descriptor == MIP_MAG && !self->base.field_is_new)
    return;
  uint8_t *data = pel_mip_add (packet, descriptor, descriptor == MIP_UPTIME ? 8 : 12);
  if (descriptor == MIP_ACCEL) {
    wire_put_vec3_f32 (data, WIRE_BE, PEL_STANDARD_GRAVITY_MPS2, sample->imu.accel_mps2);
  } else if (descriptor == MIP_GYRO) {
    wire_put_vec3_f32 (data, WIRE_BE, 1, sample->imu.gyro_radps);
  } else if (descriptor == MIP_MAG) {
    wire_put_vec3_f32 (data, WIRE_BE, PEL_TESLA_PER_GAUSS, self->base.field_tesla);
  } else if (descriptor == MIP_UPTIME) {
    wire_put_uint (data, 8, WIRE_BE, (uint64_t) sample->time_ns);
  } else {
    wire_put_f64 (data, WIRE_BE, pel_seconds (sample->time_ns % week_ns));
    wire_put_uint (data + 8, 2, WIRE_BE, (uint64_t) (sample->time_ns / week_ns));
  }
}

static void
put (void *data, const PelSample *sample)
{
  Device *self = data;
  if (sample->kind != PEL_SAMPLE_IMU || !self->is_enabled || self->is_idle
      || self->field_count == 0)
    return;
  MipPacket packet = pel_mip_begin (MIP_SET_SENSOR);
  for (size_t i = 0; i < self->field_count; i++)
    add_field (self, &packet, self->fields[i], sample);
  send_packet (self, &packet);
}

static bool
has_field (const Device *self, uint8_t descriptor)
{
  return descriptor == MIP_ACCEL || descriptor == MIP_GYRO || descriptor == MIP_OLD_GPS_TIME
         || (descriptor == MIP_MAG && self->commands != MIP_COMMANDS_NEW)
         || (descriptor == MIP_UPTIME && self->commands != MIP_COMMANDS_OLD);
}

/* The list is a count, then a descriptor and a decimation for each field. */
static uint8_t
set_format (Device *self, const MipField *command, size_t list_at)
{
  const uint8_t *list = command->data + list_at;
  if (command->size <= list_at || command->data[0] != MIP_APPLY || list[0] > MAX_FIELDS
      || command->size != list_at + 1 + (size_t) 3 * list[0])
    return MIP_BAD_PARAMETER;
  for (size_t i = 0; i < list[0]; i++)
    if (!has_field (self, list[1 + 3 * i]))
      return MIP_BAD_PARAMETER;
  self->field_count = list[0];
  for (size_t i = 0; i < self->field_count; i++)
    self->fields[i] = list[1 + 3 * i];
  return MIP_OK;
}

static uint8_t
obey_3dm (Device *self, const MipField *command, MipPacket *reply)
{
  const bool has_old = self->commands != MIP_COMMANDS_NEW;
  const bool has_new = self->commands != MIP_COMMANDS_OLD;
  if (command->descriptor == MIP_OLD_BASE_RATE && has_old) {
    wire_put_uint (pel_mip_add (reply, MIP_OLD_BASE_RATE_REPLY, 2), 2, WIRE_BE, BASE_RATE_HZ);
    return MIP_OK;
  }
  if (command->descriptor == MIP_NEW_BASE_RATE && has_new) {
    wire_put_uint (pel_mip_add (reply, MIP_NEW_BASE_RATE_REPLY, 3), 3, WIRE_BE,
                   MIP_SET_SENSOR << 16 | BASE_RATE_HZ);
    return MIP_OK;
  }
  if (command->descriptor == MIP_OLD_FORMAT && has_old)
    return set_format (self, command, 1);
  if (command->descriptor == MIP_NEW_FORMAT && has_new)
    return set_format (self, command, 2);
  if (command->descriptor != MIP_STREAM)
    return MIP_UNKNOWN_COMMAND;
  if (command->size != 3
      || !((has_old && command->data[1] == MIP_OLD_IMU_STREAM)
           || (has_new && command->data[1] == MIP_SET_SENSOR)))
    return MIP_BAD_PARAMETER;
  self->is_enabled = command->data[2] != 0;
  return MIP_OK;
}

static uint8_t
obey_base (Device *self, uint8_t command)
{
  if (command == MIP_IDLE || command == MIP_RESUME)
    self->is_idle = command == MIP_IDLE;
  else if (command != MIP_PING)
    return MIP_UNKNOWN_COMMAND;
  return MIP_OK;
}

static void
take (void *data, const uint8_t *packet, size_t size)
{
  Device *self = data;
  const uint8_t set = packet[2];
  for (MipField command = { 0 }; set < MIP_SET_SENSOR && pel_mip_next_field (packet, &command);) {
    MipPacket reply = pel_mip_begin (set);
    uint8_t *ack = pel_mip_add (&reply, MIP_ACK, 2);
    ack[0] = command.descriptor;
    ack[1] = set == MIP_SET_BASE  ? obey_base (self, command.descriptor)
             : set == MIP_SET_3DM ? obey_3dm (self, &command, &reply)
                                  : MIP_UNKNOWN_COMMAND;
    send_packet (self, &reply);
  }
}

const struct PelEmulatorClass pel_mip_emulator_class = {
  .size = sizeof (Device), .init = init, .put = put, .find = pel_mip_find, .take = take
};
