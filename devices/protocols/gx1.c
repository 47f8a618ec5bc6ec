/* MicroStrain 3DM-GX1. A packet is its command's byte, big-endian words, and their sum. */
#include "devices/protocols/driver.h"

#include <glib/gi18n.h>

#define CMD_VECTORS 0x03
#define CMD_STREAM 0x10
#define CMD_READ_EEPROM 0x28
#define CMD_QUATERNION_VECTORS 0x0C
#define CMD_QUATERNION_RAW_VECTORS 0x12
#define VECTORS_SIZE 23
#define REPLY_SIZE 7
#define EVIDENCE 20
#define GAIN_DIVISOR 32768000.0
#define TICK_FACTOR_NS 100
#define USUAL_TICK_NS 6553600
#define TICK_WRAP 65536
#define MAX_TRIES 4

/* The EEPROM's words that we need. The tick is the product of the last four. */
enum { GYRO_GAIN, ACCEL_GAIN, MAG_GAIN, FIRST_TICK_FACTOR, WORD_COUNT = FIRST_TICK_FACTOR + 4 };
static const uint8_t addresses[WORD_COUNT] = { 130, 230, 232, 238, 240, 242, 246 };
static const uint16_t usual_gains[] = { 8500, 7000, 2000 };
static const char *const gain_keys[] = { "gyro_gain", "accel_gain", "mag_gain" };

/* Steps 0 to WORD_COUNT - 1 read those words. */
enum { STEP_STOP = -1, STEP_START = WORD_COUNT, STEP_STREAM };

static uint16_t
checksum (const uint8_t *packet, size_t size)
{
  uint16_t sum = packet[0];
  for (size_t at = 1; at + 2 < size; at += 2)
    sum += (uint16_t) wire_uint (packet + at, 2, WIRE_BE);
  return sum;
}

/* What one count stands for, in SI units. */
static double
unit_of (int gain_index, uint16_t gain)
{
  static const double units[] = { 1, PEL_STANDARD_GRAVITY_MPS2, PEL_TESLA_PER_GAUSS };
  return units[gain_index] * gain / GAIN_DIVISOR;
}

typedef struct {
  PelDriver base;
  PelHandshake handshake;
  uint16_t set_gains[FIRST_TICK_FACTOR]; /* by options; or 0 */
  double set_tick_ns;
  uint16_t words[WORD_COUNT]; /* 0 until read */
  bool gave_up;

  bool is_timing;
  int64_t first_ns, last_ns, elapsed_ticks;
  uint16_t last_ticks;
} Gx1;

static void
init (void *data, const PelOptions *options)
{
  Gx1 *self = data;
  for (size_t i = 0; i < G_N_ELEMENTS (gain_keys); i++)
    self->set_gains[i] = (uint16_t) pel_options_number (options, gain_keys[i]);
  self->set_tick_ns = pel_options_number (options, "tick_ms") * 1e6;
  self->handshake.step = STEP_STOP;
}

static size_t
packet_size (uint8_t command)
{
  static const uint8_t sizes[] = {
    [0x01] = 23, [0x02] = 23, [0x03] = 23, [0x04] = 13, [0x05] = 13, [0x0A] = 23, [0x0B] = 23,
    [0x0C] = 31, [0x0D] = 11, [0x0E] = 11, [0x10] = 7,  [0x12] = 31, [0x28] = 7,  [0x31] = 23,
  };
  return command < sizeof sizes ? sizes[command] : 0;
}

static PelFrame
find (void *data, const uint8_t *bytes, size_t size)
{
  const size_t total = packet_size (bytes[0]);
  if (total == 0)
    return pel_frame_noise ();
  if (size < total)
    return pel_frame_incomplete ();
  return pel_frame_checked (checksum (bytes, total) == wire_uint (bytes + total - 2, 2, WIRE_BE),
                            total, EVIDENCE);
}

static double
choose_unit (Gx1 *self, int index)
{
  const uint16_t gain = self->set_gains[index] > 0 ? self->set_gains[index] : self->words[index];
  if (gain == 0 && index != MAG_GAIN)
    pel_driver_notify (&self->base, "%s",
                       _ ("The GX1's gains could not be read, so the usual ones are assumed. Check "
                          "the wire to its receive pin, or set gyro_gain and accel_gain."));
  return unit_of (index, gain > 0 ? gain : usual_gains[index]);
}

static double
choose_tick_ns (const Gx1 *self)
{
  if (self->set_tick_ns > 0)
    return self->set_tick_ns;
  double tick_ns = TICK_FACTOR_NS;
  for (int i = FIRST_TICK_FACTOR; i < WORD_COUNT; i++)
    tick_ns *= self->words[i];
  return tick_ns >= 1e5 && tick_ns <= 1e8 ? tick_ns : USUAL_TICK_NS;
}

/* The formula for the tick is unconfirmed, so stamps count only while they keep the host's pace. */
static PelDeviceStamp
make_stamp (Gx1 *self, uint16_t ticks)
{
  const int64_t now_ns = self->base.now_ns;
  const uint16_t step = ticks - self->last_ticks;
  if (!self->is_timing || now_ns - self->last_ns > PEL_NS_PER_S || step > TICK_WRAP / 16) {
    self->first_ns = now_ns;
    self->elapsed_ticks = 0;
  } else {
    self->elapsed_ticks += step;
  }
  self->is_timing = true;
  self->last_ns = now_ns;
  self->last_ticks = ticks;

  const double tick_ns = choose_tick_ns (self), host_ns = (double) (now_ns - self->first_ns);
  const double error_ns = (double) self->elapsed_ticks * tick_ns - host_ns;
  if (fabs (error_ns) < 1e9 + 0.02 * host_ns)
    return (PelDeviceStamp){ ticks, tick_ns, TICK_WRAP };
  pel_driver_notify (&self->base,
                     _ ("The GX1's timer ticks about every %.3g ms, not every %.3g ms, so arrival "
                        "times are used. Set the option tick_ms."),
                     host_ns / (double) MAX (self->elapsed_ticks, 1) / 1e6, tick_ns / 1e6);
  return PEL_NO_STAMP;
}

static void
take_vectors (Gx1 *self, const uint8_t *vectors)
{
  if (self->base.sink.send != NULL && self->handshake.step < STEP_START && !self->gave_up)
    return; /* the gains are still to come */
  pel_driver_clear_notice (&self->base);
  const PelDeviceStamp stamp = make_stamp (self, (uint16_t) wire_uint (vectors + 18, 2, WIRE_BE));
  const PelImu imu = {
    .accel_mps2 = wire_vec3_i16 (vectors + 6, WIRE_BE, choose_unit (self, ACCEL_GAIN)),
    .gyro_radps = wire_vec3_i16 (vectors + 12, WIRE_BE, choose_unit (self, GYRO_GAIN)),
  };
  pel_driver_emit_imu (&self->base, imu, stamp);
  pel_driver_emit_field (&self->base,
                         wire_vec3_i16 (vectors, WIRE_BE, choose_unit (self, MAG_GAIN)), stamp);
}

static void
poll (void *data)
{
  Gx1 *self = data;
  PelHandshake *handshake = &self->handshake;
  const int64_t now_ns = self->base.now_ns;
  if (handshake->step == STEP_STREAM && pel_handshake_has_lapsed (handshake, &self->base)) {
    self->gave_up = false;
    pel_handshake_go (handshake, STEP_STOP, now_ns);
  }
  if (handshake->step == STEP_STREAM || !pel_handshake_is_due (handshake, now_ns))
    return;
  const int step = handshake->step;
  if (handshake->tries > MAX_TRIES) {
    /* One that streams but cannot hear us is still of use. */
    self->gave_up = true;
    pel_handshake_go (handshake, step == STEP_STOP || step == STEP_START ? STEP_STREAM : STEP_START,
                      now_ns);
  } else if (step == STEP_STOP || step == STEP_START) {
    const uint8_t command[] = { CMD_STREAM, 0, step == STEP_START ? CMD_VECTORS : 0 };
    pel_driver_send (&self->base, command, sizeof command);
  } else {
    pel_driver_send (&self->base, (const uint8_t[]){ CMD_READ_EEPROM, 0, addresses[step] }, 3);
  }
}

static void
take (void *data, const uint8_t *packet, size_t size)
{
  Gx1 *self = data;
  const int step = self->handshake.step;
  const uint16_t word = (uint16_t) wire_uint (packet + 1, 2, WIRE_BE);
  if (packet[0] == CMD_VECTORS)
    take_vectors (self, packet + 1);
  else if (packet[0] == CMD_QUATERNION_VECTORS || packet[0] == CMD_QUATERNION_RAW_VECTORS)
    take_vectors (self, packet + 9);

  const bool is_word = packet[0] == CMD_READ_EEPROM && step >= 0 && step < WORD_COUNT;
  const bool is_echo =
      packet[0] == CMD_STREAM
      && ((step == STEP_STOP && word == 0) || (step == STEP_START && word == CMD_VECTORS));
  if (self->handshake.tries == 0 || !(is_word || is_echo))
    return;
  if (is_word)
    self->words[step] = word;
  pel_handshake_go (&self->handshake, step + 1, self->base.now_ns);
  poll (self);
}

static const struct PelDriverClass driver_class = {
  .size = sizeof (Gx1),
  .init = init,
  .find = find,
  .take = take,
  .poll = poll,
  .counts_gaps = true,
  .barren_notice = N_ ("The GX1 streams something other than its instantaneous vectors, and does "
                       "not obey. Check the wire to its receive pin."),
};

/* A unit in polled mode, whose tick is 1 ms unless set: fine enough for any recording's rate. */
typedef struct {
  PelEmulator base;
  uint16_t words[WORD_COUNT];
  int64_t tick_ns;
  bool streams, is_polled;
} Gx1Emulator;

static void
emulator_init (void *data, const PelOptions *options)
{
  Gx1Emulator *self = data;
  for (size_t i = 0; i < G_N_ELEMENTS (gain_keys); i++) {
    const uint16_t gain = (uint16_t) pel_options_number (options, gain_keys[i]);
    self->words[i] = gain > 0 ? gain : usual_gains[i];
  }
  const double tick_ms = pel_options_number (options, "tick_ms");
  self->tick_ns = tick_ms > 0 ? MAX (llround (tick_ms * 1e6), 1) : PEL_NS_PER_MS;
  uint16_t *factors = self->words + FIRST_TICK_FACTOR;
  factors[0] = 4;
  factors[1] = 5;
  factors[2] = (uint16_t) (self->tick_ns / (INT64_C (20) * TICK_FACTOR_NS));
  factors[3] = 1;
}

/* Adds the timer and the checksum. */
static void
emulator_finish (Gx1Emulator *self, uint8_t *packet, size_t size, int64_t time_ns)
{
  wire_put_uint (packet + size - 4, 2, WIRE_BE, (uint64_t) (time_ns / self->tick_ns));
  wire_put_uint (packet + size - 2, 2, WIRE_BE, checksum (packet, size));
  pel_emulator_send (&self->base, packet, size);
}

static void
emulator_put (void *data, const PelSample *sample)
{
  Gx1Emulator *self = data;
  if (sample->kind != PEL_SAMPLE_IMU || !(self->streams || self->is_polled))
    return;
  self->is_polled = false;
  uint8_t packet[VECTORS_SIZE] = { CMD_VECTORS };
  wire_put_vec3_i16 (packet + 1, WIRE_BE, unit_of (MAG_GAIN, self->words[MAG_GAIN]),
                     self->base.field_tesla);
  wire_put_vec3_i16 (packet + 7, WIRE_BE, unit_of (ACCEL_GAIN, self->words[ACCEL_GAIN]),
                     sample->imu.accel_mps2);
  wire_put_vec3_i16 (packet + 13, WIRE_BE, unit_of (GYRO_GAIN, self->words[GYRO_GAIN]),
                     sample->imu.gyro_radps);
  emulator_finish (self, packet, sizeof packet, sample->time_ns);
}

static PelFrame
emulator_find (void *data, const uint8_t *bytes, size_t size)
{
  if (bytes[0] == CMD_VECTORS)
    return pel_frame_checked (true, 1, 0);
  if (bytes[0] != CMD_STREAM && bytes[0] != CMD_READ_EEPROM)
    return pel_frame_noise ();
  return size < 3 ? pel_frame_incomplete () : pel_frame_checked (bytes[1] == 0, 3, 0);
}

static void
emulator_take (void *data, const uint8_t *command, size_t size)
{
  Gx1Emulator *self = data;
  if (command[0] == CMD_VECTORS) {
    self->is_polled = true;
    return;
  }
  uint8_t reply[REPLY_SIZE] = { command[0] };
  if (command[0] == CMD_STREAM) {
    self->streams = command[2] == CMD_VECTORS;
    reply[2] = command[2];
  }
  for (int i = 0; i < WORD_COUNT; i++)
    if (command[0] == CMD_READ_EEPROM && command[2] == addresses[i])
      wire_put_uint (reply + 1, 2, WIRE_BE, self->words[i]);
  emulator_finish (self, reply, sizeof reply, self->base.now_ns);
}

static const struct PelEmulatorClass emulator_class = {
  .size = sizeof (Gx1Emulator),
  .init = emulator_init,
  .put = emulator_put,
  .find = emulator_find,
  .take = emulator_take,
};

static const PelProtocolOption options[] = {
  { "gyro_gain", N_ ("Gyro gain"), N_ ("0 reads it from the EEPROM, at address 130."), "0",
    PEL_INTEGER (0, 65535) },
  { "accel_gain", N_ ("Accelerometer gain"), N_ ("0 reads it from the EEPROM, at address 230."),
    "0", PEL_INTEGER (0, 65535) },
  { "mag_gain", N_ ("Magnetometer gain"), N_ ("0 reads it from the EEPROM, at address 232."), "0",
    PEL_INTEGER (0, 65535) },
  { "tick_ms", N_ ("Timer tick (ms)"), N_ ("In milliseconds. 0 works it out from the EEPROM."), "0",
    PEL_NUMBER (0, 100) },
};

const PelProtocol pel_protocol_gx1 = {
  .name = "gx1",
  .label = N_ ("MicroStrain 3DM-GX1"),
  .default_baud = 38400,
  .bauds = (const int[]){ 38400, 115200, 19200, 0 },
  .kinds = PEL_INPUT (PEL_SAMPLE_IMU) | PEL_INPUT (PEL_SAMPLE_MAGNETOMETER),
  .options = options,
  .option_count = G_N_ELEMENTS (options),
  .driver = &driver_class,
  .emulator = &emulator_class,
};
