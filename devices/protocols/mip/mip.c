/* MicroStrain GX3 to CV7. Which commands and fields a model has is found by trying them. */
#include "devices/protocols/mip/packet.h"

#include <glib/gi18n.h>

#define MAX_TRIES 5
#define USUAL_BASE_RATE_HZ 1000
#define MAG_RATE_HZ 20
#define TICK_NS 16000

enum { STEP_IDLE, STEP_BASE_RATE, STEP_FORMAT, STEP_ENABLE, STEP_RESUME, STEP_STREAM };

/* Best first. Each is tried with the magnetometer and without; 0 is no time field. */
static const uint8_t time_fields[] = { MIP_UPTIME, MIP_OLD_GPS_TIME, MIP_TICKS, 0 };
#define FORMAT_COUNT (2 * (int) sizeof time_fields)

typedef struct {
  PelDriver base;
  double rate_hz;
  MipCommands commands;

  PelHandshake handshake;
  int refusals;     /* within this step */
  bool prefers_old; /* as the base rate's command showed */
  double base_rate_hz;
  uint8_t sent_set, sent_command;
} Mip;

static void
init (void *data, const PelOptions *options)
{
  Mip *self = data;
  self->rate_hz = pel_options_number (options, "rate_hz");
  self->commands = (MipCommands) pel_options_choice (options, "commands");
  self->base_rate_hz = USUAL_BASE_RATE_HZ;
}

/* A step has this many variants in each generation of commands. */
static int
count_variants (const Mip *self)
{
  return self->handshake.step == STEP_FORMAT ? FORMAT_COUNT : 1;
}

static bool
tries_old (const Mip *self)
{
  if (self->commands != MIP_COMMANDS_ANY)
    return self->commands == MIP_COMMANDS_OLD;
  return self->prefers_old != (self->refusals >= count_variants (self));
}

static void
add_format (const Mip *self, MipPacket *packet)
{
  const int variant = self->refusals % FORMAT_COUNT;
  uint8_t fields[4] = { MIP_ACCEL, MIP_GYRO };
  size_t count = 2;
  if (variant % 2 == 0)
    fields[count++] = MIP_MAG;
  if (time_fields[variant / 2] != 0)
    fields[count++] = time_fields[variant / 2];

  const bool old = tries_old (self);
  uint8_t *data = pel_mip_add (packet, old ? MIP_OLD_FORMAT : MIP_NEW_FORMAT, 3 * count + 3 - old);
  *data++ = MIP_APPLY;
  if (!old)
    *data++ = MIP_SET_SENSOR;
  *data++ = (uint8_t) count;
  /* The magnetometer rides in only some packets, which keeps 200 Hz within 115200 baud. */
  const uint64_t decimation = wire_round (self->base_rate_hz / self->rate_hz, 1, UINT16_MAX);
  const uint64_t mag_every =
      wire_round (self->rate_hz / MAG_RATE_HZ, 1, floor (UINT16_MAX / (double) decimation));
  for (size_t i = 0; i < count; i++, data += 3) {
    data[0] = fields[i];
    wire_put_uint (data + 1, 2, WIRE_BE, decimation * (fields[i] == MIP_MAG ? mag_every : 1));
  }
}

static void
send_command (Mip *self)
{
  const int step = self->handshake.step;
  const bool old = tries_old (self);
  const bool is_base = step == STEP_IDLE || step == STEP_RESUME;
  MipPacket packet = pel_mip_begin (is_base ? MIP_SET_BASE : MIP_SET_3DM);
  if (is_base) {
    pel_mip_add (&packet, step == STEP_IDLE ? MIP_IDLE : MIP_RESUME, 0);
  } else if (step == STEP_BASE_RATE && old) {
    pel_mip_add (&packet, MIP_OLD_BASE_RATE, 0);
  } else if (step == STEP_BASE_RATE) {
    *pel_mip_add (&packet, MIP_NEW_BASE_RATE, 1) = MIP_SET_SENSOR;
  } else if (step == STEP_FORMAT) {
    add_format (self, &packet);
  } else {
    const uint8_t data[] = { MIP_APPLY, old ? MIP_OLD_IMU_STREAM : MIP_SET_SENSOR, 1 };
    memcpy (pel_mip_add (&packet, MIP_STREAM, sizeof data), data, sizeof data);
  }
  self->sent_set = packet.bytes[2];
  self->sent_command = packet.bytes[MIP_HEADER_SIZE + 1];
  pel_driver_send (&self->base, packet.bytes, pel_mip_finish (&packet));
}

static void
go (Mip *self, int step)
{
  self->refusals = 0;
  pel_handshake_go (&self->handshake, step, self->base.now_ns);
}

/* Tries the step's next variant; when there is none, carries on without the step. */
static void
take_refusal (Mip *self, uint8_t code)
{
  const int step = self->handshake.step, variants = count_variants (self);
  self->refusals += code == MIP_UNKNOWN_COMMAND ? variants - self->refusals % variants : 1;
  if (self->refusals < variants * (self->commands == MIP_COMMANDS_ANY ? 2 : 1)) {
    pel_handshake_go (&self->handshake, step, self->base.now_ns);
    return;
  }
  if (step == STEP_FORMAT || step == STEP_ENABLE)
    pel_driver_notify (&self->base,
                       _ ("The MIP device refuses to be set up (code %d). Try a lower rate_hz, "
                          "and leave the option commands at auto."),
                       code);
  go (self, step + 1);
}

static void
poll (void *data)
{
  Mip *self = data;
  PelHandshake *handshake = &self->handshake;
  if (self->rate_hz == 0)
    return;
  if (handshake->step == STEP_STREAM && pel_handshake_has_lapsed (handshake, &self->base))
    go (self, STEP_IDLE);
  if (handshake->step == STEP_STREAM || !pel_handshake_is_due (handshake, self->base.now_ns))
    return;
  if (handshake->tries <= MAX_TRIES)
    send_command (self);
  else if (handshake->step == STEP_IDLE) /* it is absent, or streams without hearing us */
    go (self, STEP_STREAM);
  else
    take_refusal (self, MIP_UNKNOWN_COMMAND);
}

static void
take_reply (Mip *self, const uint8_t *packet)
{
  int code = -1;
  for (MipField field = { 0 }; pel_mip_next_field (packet, &field);) {
    if (field.descriptor == MIP_ACK && field.size == 2 && field.data[0] == self->sent_command)
      code = field.data[1];
    else if ((field.descriptor == MIP_OLD_BASE_RATE_REPLY && field.size == 2)
             || (field.descriptor == MIP_NEW_BASE_RATE_REPLY && field.size == 3))
      self->base_rate_hz = (double) wire_uint (field.data + field.size - 2, 2, WIRE_BE);
  }
  const int step = self->handshake.step;
  if (code < 0 || self->handshake.tries == 0 || step == STEP_STREAM)
    return;
  if (code == MIP_OK) {
    if (step == STEP_FORMAT)
      pel_driver_clear_notice (&self->base);
    if (step == STEP_BASE_RATE)
      self->prefers_old = tries_old (self);
    go (self, step + 1);
  } else {
    take_refusal (self, (uint8_t) code);
  }
  poll (self);
}

/* Returns how good the field is as a stamp, or 0 if it is none. */
static int
read_stamp (const MipField *field, PelDeviceStamp *stamp)
{
  if (field->descriptor == MIP_UPTIME && field->size == 8) {
    *stamp = (PelDeviceStamp){ wire_uint (field->data, 8, WIRE_BE), 1, 0 };
    return 3;
  }
  if ((field->descriptor == MIP_GPS_TIME || field->descriptor == MIP_OLD_GPS_TIME)
      && field->size == 12) {
    const double of_week_s = wire_f64 (field->data, WIRE_BE);
    const uint64_t week = wire_uint (field->data + 8, 2, WIRE_BE);
    if (!(of_week_s >= 0 && of_week_s <= 1e9))
      return 0;
    *stamp = (PelDeviceStamp){
      week * MIP_SECONDS_PER_WEEK * 1000000 + (uint64_t) llround (of_week_s * 1e6), 1000, 0
    };
    return 2;
  }
  if (field->descriptor == MIP_TICKS && field->size == 4) {
    *stamp = (PelDeviceStamp){ wire_uint (field->data, 4, WIRE_BE), TICK_NS, UINT64_C (1) << 32 };
    return 1;
  }
  return 0;
}

static void
take_data (Mip *self, const uint8_t *packet)
{
  const uint8_t *vectors[MIP_MAG + 1] = { NULL };
  PelDeviceStamp stamp = PEL_NO_STAMP;
  int best = 0;
  for (MipField field = { 0 }; pel_mip_next_field (packet, &field);) {
    if (field.descriptor <= MIP_MAG && field.size == 12)
      vectors[field.descriptor] = field.data;
    PelDeviceStamp candidate = PEL_NO_STAMP;
    const int merit = read_stamp (&field, &candidate);
    if (merit > best) {
      best = merit;
      stamp = candidate;
    }
  }
  if (vectors[MIP_ACCEL] != NULL && vectors[MIP_GYRO] != NULL) {
    const PelImu imu = {
      .gyro_radps = wire_vec3_f32 (vectors[MIP_GYRO], WIRE_BE, 1),
      .accel_mps2 = wire_vec3_f32 (vectors[MIP_ACCEL], WIRE_BE, PEL_STANDARD_GRAVITY_MPS2),
    };
    pel_driver_emit_imu (&self->base, imu, stamp);
  }
  if (vectors[MIP_MAG] != NULL)
    pel_driver_emit_field (&self->base,
                           wire_vec3_f32 (vectors[MIP_MAG], WIRE_BE, PEL_TESLA_PER_GAUSS), stamp);
}

static void
take (void *data, const uint8_t *packet, size_t size)
{
  Mip *self = data;
  if (packet[2] == MIP_SET_SENSOR)
    take_data (self, packet);
  else if (packet[2] == self->sent_set)
    take_reply (self, packet);
}

static const struct PelDriverClass driver_class = {
  .size = sizeof (Mip),
  .init = init,
  .find = pel_mip_find,
  .take = take,
  .poll = poll,
  .counts_gaps = true,
  .barren_notice = N_ ("MIP packets arrive, but without both acceleration and angular rate. Set "
                       "rate_hz above 0, and check the wire to the device's receive pin."),
  .slow_notice = N_ ("The MIP device is too slow for tracking. Set rate_hz to 100 or more, and "
                     "check the wire to its receive pin."),
};

static const PelProtocolOption options[] = {
  { "rate_hz", N_ ("IMU rate (Hz)"), N_ ("The rate to set, in Hz. 0 leaves the device as it is."),
    "200", PEL_INTEGER (0, 2000) },
  { "commands", N_ ("Command set"), N_ ("auto tries the newer commands, then the older."), "auto",
    PEL_CHOICE ("auto", "new", "old") },
};

const PelProtocol pel_protocol_mip = {
  .name = "mip",
  .label = N_ ("MicroStrain MIP (GX3 to CV7)"),
  .default_baud = 115200,
  .bauds = (const int[]){ 115200, 921600, 460800, 230400, 0 },
  .kinds = PEL_INPUT (PEL_SAMPLE_IMU) | PEL_INPUT (PEL_SAMPLE_MAGNETOMETER),
  .options = options,
  .option_count = G_N_ELEMENTS (options),
  .driver = &driver_class,
  .emulator = &pel_mip_emulator_class,
};
