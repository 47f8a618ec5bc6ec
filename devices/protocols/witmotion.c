/* WitMotion WT901 and JY901. One sample is a burst of packets, in the order of their types. */
#include "devices/protocols/driver.h"

#include <glib/gi18n.h>

#define HEADER 0x55
#define PACKET_SIZE 11
#define COMMAND_SIZE 5
#define EVIDENCE 18
#define COMMAND_PAUSE_NS (50 * PEL_NS_PER_MS)

enum { TYPE_TIME = 0x50, TYPE_ACCEL, TYPE_GYRO, TYPE_ANGLES, TYPE_MAG, TYPE_LAST = 0x5F };
enum { REGISTER_CONTENT = 0x02, REGISTER_RATE = 0x03, REGISTER_KEY = 0x69 };
#define UNLOCK_KEY 0xB588
#define CONTENT(type) (1U << ((type) -TYPE_TIME))
#define CONTENT_NEEDED (CONTENT (TYPE_TIME) | CONTENT (TYPE_ACCEL) | CONTENT (TYPE_GYRO))

/* By the choices of the option `rate_hz`. */
static const uint8_t rate_codes[] = { 0, 0x06, 0x07, 0x08, 0x09, 0x0B };

/* Each write needs an unlock before it, and nothing is answered. */
enum { STEP_CONTENT = 1, STEP_RATE = 3, STEP_STREAM };

typedef struct {
  double gyro_radps, accel_mps2, field_tesla;
} Units;

static Units
read_units (const PelOptions *options)
{
  return (Units){
    pel_options_number (options, "gyro_range_dps") / 32768 * PEL_RAD_PER_DEG,
    pel_options_number (options, "accel_range_g") / 32768 * PEL_STANDARD_GRAVITY_MPS2,
    pel_options_number (options, "mag_count_ut") * 1e-6,
  };
}

typedef struct {
  PelDriver base;
  Units units;
  uint8_t rate_code;
  PelHandshake handshake;

  /* The burst so far. */
  uint8_t last_type;
  PelDeviceStamp stamp;
  Vec3 accel_mps2;
  uint64_t last_time_ms;
} Wit;

static void
init (void *data, const PelOptions *options)
{
  Wit *self = data;
  self->units = read_units (options);
  self->rate_code = rate_codes[pel_options_choice (options, "rate_hz")];
}

static PelFrame
find (void *data, const uint8_t *bytes, size_t size)
{
  if (bytes[0] != HEADER || (size > 1 && (bytes[1] < TYPE_TIME || bytes[1] > TYPE_LAST)))
    return pel_frame_noise ();
  if (size < PACKET_SIZE)
    return pel_frame_incomplete ();
  return pel_frame_checked (wire_byte_sum (bytes, PACKET_SIZE - 1) == bytes[PACKET_SIZE - 1],
                            PACKET_SIZE, EVIDENCE);
}

static void
take_time (Wit *self, const uint8_t *p)
{
  const uint64_t seconds = (p[3] * UINT64_C (60) + p[4]) * 60 + p[5];
  const uint64_t time_ms = (seconds * 1000 + wire_uint (p + 6, 2, WIRE_LE)) % PEL_MS_PER_DAY;
  if (time_ms != self->last_time_ms) /* or its clock does not run */
    self->stamp = (PelDeviceStamp){ time_ms, 1e6, PEL_MS_PER_DAY };
  self->last_time_ms = time_ms;
}

static void
take (void *data, const uint8_t *packet, size_t size)
{
  Wit *self = data;
  const uint8_t type = packet[1], *words = packet + 2;
  if (type <= self->last_type)
    self->stamp = PEL_NO_STAMP;
  if (type == TYPE_TIME) {
    take_time (self, words);
  } else if (type == TYPE_ACCEL) {
    self->accel_mps2 = wire_vec3_i16 (words, WIRE_LE, self->units.accel_mps2);
  } else if (type == TYPE_GYRO && self->last_type == TYPE_ACCEL) {
    const PelImu imu = { wire_vec3_i16 (words, WIRE_LE, self->units.gyro_radps), self->accel_mps2 };
    pel_driver_emit_imu (&self->base, imu, self->stamp);
  } else if (type == TYPE_MAG) {
    pel_driver_emit_field (&self->base, wire_vec3_i16 (words, WIRE_LE, self->units.field_tesla),
                           self->stamp);
  }
  self->last_type = type;
}

static void
write_register (Wit *self, uint8_t address, unsigned value)
{
  uint8_t command[COMMAND_SIZE] = { 0xFF, 0xAA, address };
  wire_put_uint (command + 3, 2, WIRE_LE, value);
  pel_driver_send (&self->base, command, sizeof command);
}

/* Sets it up, without saving, each time that it starts to talk. */
static void
poll (void *data)
{
  Wit *self = data;
  PelHandshake *handshake = &self->handshake;
  const int64_t now_ns = self->base.now_ns;
  if (handshake->step == STEP_STREAM && pel_handshake_has_lapsed (handshake, &self->base))
    pel_handshake_go (handshake, 0, now_ns);
  if (self->rate_code == 0 || handshake->step == STEP_STREAM || !self->base.framer.in_sync
      || now_ns < handshake->due_ns || self->base.last_bytes_ns < handshake->due_ns)
    return;
  if (handshake->step == STEP_CONTENT)
    write_register (self, REGISTER_CONTENT,
                    CONTENT_NEEDED | (self->units.field_tesla > 0 ? CONTENT (TYPE_MAG) : 0));
  else if (handshake->step == STEP_RATE)
    write_register (self, REGISTER_RATE, self->rate_code);
  else
    write_register (self, REGISTER_KEY, UNLOCK_KEY);
  pel_handshake_go (handshake, handshake->step + 1, now_ns + COMMAND_PAUSE_NS);
}

static const struct PelDriverClass driver_class = {
  .size = sizeof (Wit),
  .init = init,
  .find = find,
  .take = take,
  .poll = poll,
  .counts_gaps = true,
  .barren_notice = N_ ("The WitMotion does not send both acceleration and angular rate. Set the "
                       "option rate_hz, which turns them on."),
  .slow_notice = N_ ("The WitMotion is too slow for tracking. Set it to 115200 baud with its "
                     "maker's program, and set the option rate_hz to 200."),
};

typedef struct {
  PelEmulator base;
  Units units;
  unsigned content;
  bool is_unlocked;
} WitEmulator;

static void
emulator_init (void *data, const PelOptions *options)
{
  WitEmulator *self = data;
  self->units = read_units (options);
  self->content = CONTENT_NEEDED | CONTENT (TYPE_MAG);
}

static void
emulator_finish (WitEmulator *self, uint8_t packet[PACKET_SIZE])
{
  packet[PACKET_SIZE - 1] = wire_byte_sum (packet, PACKET_SIZE - 1);
  if (self->content & CONTENT (packet[1]))
    pel_emulator_send (&self->base, packet, PACKET_SIZE);
}

static void
emulator_send_vector (WitEmulator *self, uint8_t type, double unit, Vec3 value)
{
  uint8_t packet[PACKET_SIZE] = { HEADER, type };
  wire_put_vec3_i16 (packet + 2, WIRE_LE, unit, value);
  emulator_finish (self, packet);
}

static void
emulator_put (void *data, const PelSample *sample)
{
  WitEmulator *self = data;
  if (sample->kind != PEL_SAMPLE_IMU)
    return;
  const uint64_t ms = (uint64_t) sample->time_ns / PEL_NS_PER_MS % PEL_MS_PER_DAY, s = ms / 1000;
  uint8_t time[PACKET_SIZE] = { HEADER, TYPE_TIME, 0, 1, 1, s / 3600, s / 60 % 60, s % 60 };
  wire_put_uint (time + 8, 2, WIRE_LE, ms % 1000);
  emulator_finish (self, time);
  emulator_send_vector (self, TYPE_ACCEL, self->units.accel_mps2, sample->imu.accel_mps2);
  emulator_send_vector (self, TYPE_GYRO, self->units.gyro_radps, sample->imu.gyro_radps);
  if (self->base.field_is_new && self->units.field_tesla > 0)
    emulator_send_vector (self, TYPE_MAG, self->units.field_tesla, self->base.field_tesla);
}

static PelFrame
emulator_find (void *data, const uint8_t *bytes, size_t size)
{
  if (bytes[0] != 0xFF)
    return pel_frame_noise ();
  return size < COMMAND_SIZE ? pel_frame_incomplete ()
                             : pel_frame_checked (bytes[1] == 0xAA, COMMAND_SIZE, 0);
}

static void
emulator_take (void *data, const uint8_t *command, size_t size)
{
  WitEmulator *self = data;
  const unsigned value = (unsigned) wire_uint (command + 3, 2, WIRE_LE);
  if (self->is_unlocked && command[2] == REGISTER_CONTENT)
    self->content = value;
  self->is_unlocked = command[2] == REGISTER_KEY && value == UNLOCK_KEY;
}

static const struct PelEmulatorClass emulator_class = {
  .size = sizeof (WitEmulator),
  .init = emulator_init,
  .put = emulator_put,
  .find = emulator_find,
  .take = emulator_take,
};

static const PelProtocolOption options[] = {
  { "rate_hz", N_ ("IMU rate (Hz)"),
    N_ ("The rate to set, in Hz; 200 needs 115200 baud. keep leaves the device as it is."), "keep",
    PEL_CHOICE ("keep", "10", "20", "50", "100", "200") },
  { "gyro_range_dps", N_ ("Gyro range (°/s)"), N_ ("The full scale, in °/s."), "2000",
    PEL_NUMBER (1, 8000) },
  { "accel_range_g", N_ ("Accelerometer range (g)"), N_ ("The full scale, in g."), "16",
    PEL_NUMBER (0.1, 400) },
  { "mag_count_ut", N_ ("Magnetometer count (µT)"),
    N_ ("One count in µT, which depends on the model. 0 ignores the magnetometer."), "0",
    PEL_NUMBER (0, 100) },
};

const PelProtocol pel_protocol_witmotion = {
  .name = "witmotion",
  .label = N_ ("WitMotion (WT901, JY901)"),
  .default_baud = 9600,
  .bauds = (const int[]){ 9600, 115200, 230400, 0 },
  .kinds = PEL_INPUT (PEL_SAMPLE_IMU) | PEL_INPUT (PEL_SAMPLE_MAGNETOMETER),
  .options = options,
  .option_count = G_N_ELEMENTS (options),
  .driver = &driver_class,
  .emulator = &emulator_class,
};
