/* An autopilot that streams one IMU message from the start, as on a USB port. */
#include "devices/protocols/mavlink/emulator.h"

#include "devices/protocols/mavlink/messages.h"

typedef struct {
  PelEmulator base;
  MavSender sender;
  uint32_t imu_id, pose_id;
  bool has_beaten;
  int64_t heartbeat_ns;
} Autopilot;

static void
init (void *data, const PelOptions *options)
{
  Autopilot *self = data;
  const uint8_t system = (uint8_t) pel_options_number (options, "system");
  const int stream = pel_options_choice (options, "stream");
  self->sender.address = (MavAddress){ MAX (system, 1), 1 };
  self->sender.is_v1 = pel_options_choice (options, "version") == 1;
  self->imu_id = pel_mav_imu_streams[stream > 0 ? stream - 1 : 0];
  self->pose_id = pel_mav_pose_streams[pel_options_choice (options, "pose")];
}

static void
send_message (Autopilot *self, MavMessage message)
{
  uint8_t frame[MAV_FRAME_SIZE];
  pel_emulator_send (&self->base, frame, pel_mav_pack (&self->sender, &message, frame));
}

/* All messages must agree on the time, also with those that hold only 32 bits of milliseconds. */
static uint64_t
read_clock_ns (const Autopilot *self, int64_t time_ns)
{
  const bool wide = self->imu_id == MAV_HIGHRES_IMU || self->imu_id == MAV_RAW_IMU;
  return wide ? (uint64_t) time_ns : (uint64_t) time_ns % ((uint64_t) PEL_NS_PER_MS << 32);
}

static void
put (void *data, const PelSample *sample)
{
  Autopilot *self = data;
  const uint64_t time_us = read_clock_ns (self, sample->time_ns) / 1000;
  if (sample->kind == PEL_SAMPLE_IMU) {
    const MavImu imu = { time_us,     0,
                         sample->imu, self->base.field_tesla,
                         true,        self->base.field_is_new };
    send_message (self, pel_mav_from_imu (self->imu_id, &imu));
  } else if (sample->kind == PEL_SAMPLE_GPS) {
    send_message (self, pel_mav_from_gps (time_us, &sample->gps));
  } else if (sample->kind == PEL_SAMPLE_POSE) {
    send_message (self, pel_mav_from_pose (self->pose_id, time_us, sample->T_world_from_body));
  }
}

static PelFrame
find (void *data, const uint8_t *bytes, size_t size)
{
  return pel_mav_find (bytes, size);
}

static void
answer_command (Autopilot *self, const MavMessage *command)
{
  const uint8_t *p = command->payload;
  if (p[30] != 0 && p[30] != self->sender.address.system)
    return;
  const double id = wire_f32 (p, WIRE_LE);
  uint8_t result = MAV_RESULT_UNSUPPORTED;
  if (wire_uint (p + 28, 2, WIRE_LE) == MAV_SET_MESSAGE_INTERVAL)
    result = id == self->imu_id || id == MAV_GPS_RAW_INT ? MAV_RESULT_ACCEPTED : MAV_RESULT_DENIED;
  send_message (
      self, (MavMessage){
                .id = MAV_COMMAND_ACK,
                .payload = { p[28], p[29],
                             result, [8] = command->from.system, [9] = command->from.component } });
}

static void
take (void *data, const uint8_t *frame, size_t size)
{
  Autopilot *self = data;
  const MavMessage message = pel_mav_unpack (frame, size);
  if (message.id == MAV_COMMAND_LONG)
    answer_command (self, &message);
  const MavTimesync request = pel_mav_to_timesync (&message);
  const int64_t clock_ns = (int64_t) read_clock_ns (self, self->base.now_ns);
  if (message.id == MAV_TIMESYNC && request.answer_ns == 0 && clock_ns != 0)
    send_message (
        self, pel_mav_from_timesync ((MavTimesync){ clock_ns, request.asked_ns, message.from }));
}

static void
poll (void *data)
{
  Autopilot *self = data;
  if (self->has_beaten && llabs (self->base.now_ns - self->heartbeat_ns) < PEL_NS_PER_S)
    return;
  self->has_beaten = true;
  self->heartbeat_ns = self->base.now_ns;
  const uint8_t make = self->imu_id == MAV_RAW_IMU ? MAV_AUTOPILOT_ARDUPILOT : MAV_AUTOPILOT_PX4;
  send_message (self, pel_mav_heartbeat (MAV_TYPE_QUADROTOR, make));
  const MavTimesync request = { .asked_ns = (int64_t) read_clock_ns (self, self->base.now_ns) };
  send_message (self, pel_mav_from_timesync (request));
}

const struct PelEmulatorClass pel_mav_emulator_class = {
  .size = sizeof (Autopilot),
  .init = init,
  .put = put,
  .find = find,
  .take = take,
  .poll = poll,
};
