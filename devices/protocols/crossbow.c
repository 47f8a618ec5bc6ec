/* Crossbow DMU-6X, IMU300 and IMU400, in scaled mode. Their timer wraps too fast to be of use. */
#include "devices/protocols/driver.h"

#include <glib/gi18n.h>

#define HEADER 0xFF
#define PACKET_SIZE 18
#define PACKETS_TO_TRUST 3
#define TEMPERATURE_STEP 24 /* counts: about 1.3 °C */
#define ROOM_TEMPERATURE 1587
#define TIMER_TICK_NS 790
#define EVIDENCE 16
#define MAX_TRIES 4

enum { STEP_QUIET, STEP_PING, STEP_SCALED, STEP_START, STEP_STREAM };
static const uint8_t commands[] = { 'P', 'R', 'c', 'C' };
static const uint8_t answers[] = { 0, 'H', 'C', 0 };

typedef struct {
  double gyro_radps, accel_mps2;
} Units;

static Units
read_units (const PelOptions *options)
{
  const double per_range = 1.5 / 32768;
  const double sign = pel_options_choice (options, "accel_sign") == 0 ? -1 : 1;
  return (Units){
    pel_options_number (options, "gyro_range_dps") * per_range * PEL_RAD_PER_DEG,
    pel_options_number (options, "accel_range_g") * per_range * PEL_STANDARD_GRAVITY_MPS2 * sign,
  };
}

typedef struct {
  PelDriver base;
  Units units;
  PelHandshake handshake;
  bool has_temperature;
  int temperature;
} Crossbow;

static void
init (void *data, const PelOptions *options)
{
  Crossbow *self = data;
  self->units = read_units (options);
}

static bool
is_packet (const uint8_t *bytes)
{
  return bytes[0] == HEADER && wire_byte_sum (bytes + 1, PACKET_SIZE - 2) == bytes[PACKET_SIZE - 1];
}

static int
read_temperature (const uint8_t *packet)
{
  return (int) wire_uint (packet + 13, 2, WIRE_BE);
}

/* Eight bits of checksum are too few, as the header is common in data. So a packet must also
 * continue the temperature of the last, or be the first of several good ones. */
static PelFrame
find (void *data, const uint8_t *bytes, size_t size)
{
  const Crossbow *self = data;
  const int step = self->handshake.step;
  if ((step == STEP_PING || step == STEP_SCALED) && self->handshake.tries > 0
      && bytes[0] == answers[step])
    return pel_frame_checked (true, 1, 0);
  if (bytes[0] != HEADER)
    return pel_frame_noise ();
  for (size_t i = 0; i < PACKETS_TO_TRUST; i++) {
    if (size < (i + 1) * PACKET_SIZE)
      return pel_frame_incomplete ();
    if (!is_packet (bytes + i * PACKET_SIZE))
      return pel_frame_checked (false, PACKET_SIZE, 0);
    if (self->has_temperature
        && abs (read_temperature (bytes) - self->temperature) <= TEMPERATURE_STEP)
      break;
  }
  return pel_frame_checked (true, PACKET_SIZE, EVIDENCE);
}

static void
poll (void *data)
{
  Crossbow *self = data;
  PelHandshake *handshake = &self->handshake;
  const int64_t now_ns = self->base.now_ns;
  if (handshake->step == STEP_STREAM && pel_handshake_has_lapsed (handshake, &self->base))
    pel_handshake_go (handshake, STEP_QUIET, now_ns);
  if (handshake->step == STEP_STREAM || !pel_handshake_is_due (handshake, now_ns))
    return;
  const int step = handshake->step;
  if (handshake->tries > MAX_TRIES) { /* it is absent, or streams without hearing us */
    pel_handshake_go (handshake, step == STEP_PING ? STEP_STREAM : STEP_START, now_ns);
    return;
  }
  pel_driver_send (&self->base, &commands[step], 1);
  if (answers[step] == 0) /* the pause lets the stream drain */
    *handshake = (PelHandshake){ step + 1, 0, handshake->due_ns };
}

static void
take (void *data, const uint8_t *packet, size_t size)
{
  Crossbow *self = data;
  if (size == 1) {
    pel_handshake_go (&self->handshake, self->handshake.step + 1, self->base.now_ns);
    poll (self);
    return;
  }
  self->has_temperature = true;
  self->temperature = read_temperature (packet);
  /* Until it is in scaled mode, these may be voltages. */
  if (self->base.sink.send != NULL && self->handshake.step != STEP_STREAM)
    return;
  const PelImu imu = { wire_vec3_i16 (packet + 1, WIRE_BE, self->units.gyro_radps),
                       wire_vec3_i16 (packet + 7, WIRE_BE, self->units.accel_mps2) };
  pel_driver_emit_imu (&self->base, imu, PEL_NO_STAMP);
}

static const struct PelDriverClass driver_class = {
  .size = sizeof (Crossbow), .init = init, .find = find, .take = take, .poll = poll
};

typedef struct {
  PelEmulator base;
  Units units;
  bool streams, is_polled, is_scaled;
} CrossbowEmulator;

static void
emulator_init (void *data, const PelOptions *options)
{
  CrossbowEmulator *self = data;
  self->units = read_units (options);
}

static void
emulator_put (void *data, const PelSample *sample)
{
  CrossbowEmulator *self = data;
  if (sample->kind != PEL_SAMPLE_IMU || !(self->streams || self->is_polled))
    return;
  self->is_polled = false;
  uint8_t packet[PACKET_SIZE] = { HEADER };
  wire_put_vec3_i16 (packet + 1, WIRE_BE, self->units.gyro_radps, sample->imu.gyro_radps);
  wire_put_vec3_i16 (packet + 7, WIRE_BE, self->units.accel_mps2, sample->imu.accel_mps2);
  for (size_t at = 1; !self->is_scaled && at < 13; at += 2) /* as 12-bit voltages */
    wire_put_uint (packet + at, 2, WIRE_BE, (wire_uint (packet + at, 2, WIRE_BE) ^ 0x8000) >> 4);
  wire_put_uint (packet + 13, 2, WIRE_BE, ROOM_TEMPERATURE);
  wire_put_uint (packet + 15, 2, WIRE_BE, ~(uint64_t) (sample->time_ns / TIMER_TICK_NS));
  packet[PACKET_SIZE - 1] = wire_byte_sum (packet + 1, PACKET_SIZE - 2);
  pel_emulator_send (&self->base, packet, sizeof packet);
}

static PelFrame
emulator_find (void *data, const uint8_t *bytes, size_t size)
{
  return pel_frame_checked (true, 1, 0);
}

static void
emulator_take (void *data, const uint8_t *command, size_t size)
{
  CrossbowEmulator *self = data;
  switch (command[0]) {
  case 'R':
    pel_emulator_send (&self->base, "H", 1);
    break;
  case 'c':
  case 'r':
    self->is_scaled = command[0] == 'c';
    pel_emulator_send (&self->base, self->is_scaled ? "C" : "R", 1);
    break;
  case 'C':
  case 'P':
  case 'G':
    self->streams = command[0] == 'C';
    self->is_polled = command[0] == 'G';
    break;
  default:
    break;
  }
}

static const struct PelEmulatorClass emulator_class = {
  .size = sizeof (CrossbowEmulator),
  .init = emulator_init,
  .put = emulator_put,
  .find = emulator_find,
  .take = emulator_take,
};

static const PelProtocolOption options[] = {
  { "gyro_range_dps", N_ ("Gyro range (°/s)"), N_ ("The rated range on the unit's label, in °/s."),
    "150", PEL_NUMBER (1, 2000) },
  { "accel_range_g", N_ ("Accelerometer range (g)"),
    N_ ("The rated range on the unit's label, in g."), "10", PEL_NUMBER (0.1, 100) },
  { "accel_sign", N_ ("Accelerometer sign"),
    N_ ("negate suits a unit that reads +1 g on the axis that points down."), "negate",
    PEL_CHOICE ("negate", "keep") },
};

const PelProtocol pel_protocol_crossbow = {
  .name = "crossbow",
  .label = N_ ("Crossbow DMU-6X"),
  .default_baud = 38400,
  .bauds = (const int[]){ 38400, 0 },
  .kinds = PEL_INPUT (PEL_SAMPLE_IMU),
  .options = options,
  .option_count = G_N_ELEMENTS (options),
  .driver = &driver_class,
  .emulator = &emulator_class,
};
