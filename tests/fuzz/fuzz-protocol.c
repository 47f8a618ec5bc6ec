/* Fuzzes the driver and the emulator of FUZZ_PROTOCOL, wired to each other. The input is a script:
 * a byte that picks options, then steps, each an action, a length and that many bytes. */
#include "devices/protocols/mavlink/frame.h"
#include "devices/protocols/mip/packet.h"
#include "tests/fuzz/fuzz.h"

enum { TO_DRIVER, TO_EMULATOR, SEALED_TO_DRIVER, SEALED_TO_EMULATOR, MEASURE, WAIT, ACTION_COUNT };

typedef struct {
  const PelProtocol *protocol;
  PelDriver *driver;
  PelEmulator *emulator;
  GByteArray *to_driver, *to_emulator;
  int64_t now_ns;
} Bench;

static void
check_sample (const PelSample *sample, const PelDeviceStamp *stamp, void *user_data)
{
  const Bench *bench = user_data;
  g_assert (bench->protocol->kinds & PEL_INPUT (sample->kind));
  g_assert (stamp->tick_ns >= 0 && (stamp->wrap == 0 || stamp->ticks < stamp->wrap));
  /* Each kind is a run of doubles. */
  const size_t sizes[PEL_SAMPLE_KIND_COUNT] = {
    [PEL_SAMPLE_IMU] = sizeof (PelImu),
    [PEL_SAMPLE_MAGNETOMETER] = sizeof (Vec3),
    [PEL_SAMPLE_POSE] = sizeof (PelPose),
    [PEL_SAMPLE_GPS] = sizeof (PelGpsFix),
  };
  double values[sizeof (PelPose) / sizeof (double)] = { 0 };
  memcpy (values, &sample->T_world_from_body, sizes[sample->kind]);
  for (size_t i = 0; i < G_N_ELEMENTS (values); i++)
    g_assert (isfinite (values[i]));
}

static void
queue_for_emulator (const uint8_t *bytes, size_t size, void *user_data)
{
  g_byte_array_append (((Bench *) user_data)->to_emulator, bytes, (guint) size);
}

static void
queue_for_driver (const uint8_t *bytes, size_t size, void *user_data)
{
  g_byte_array_append (((Bench *) user_data)->to_driver, bytes, (guint) size);
}

static size_t
seal_mavlink (uint8_t *packet, size_t size)
{
  MavMessage message = { .id = packet[0] == 0xFF ? MAV_ODOMETRY : packet[0] };
  while (!pel_mav_is_known (message.id))
    message.id++;
  MavSender sender = { { 1 + (packet[1] & 1), 1 }, packet[1], packet[1] & 2 };
  memcpy (message.payload, packet + 2, size - 2);
  return pel_mav_pack (&sender, &message, packet);
}

static size_t
seal_mip (uint8_t *packet, size_t size)
{
  MipPacket mip = pel_mip_begin (packet[0]);
  for (size_t at = 1; at + 2 <= size && at + 2 + packet[at + 1] <= size; at += 2 + packet[at + 1])
    memcpy (pel_mip_add (&mip, packet[at], packet[at + 1]), packet + at + 2, packet[at + 1]);
  size = pel_mip_finish (&mip);
  memcpy (packet, mip.bytes, size);
  return size;
}

static size_t
seal_gx1 (uint8_t *packet, size_t size)
{
  size |= 1;
  uint64_t sum = packet[0];
  for (size_t at = 1; at < size; at += 2)
    sum += wire_uint (packet + at, 2, WIRE_BE);
  wire_put_uint (packet + size, 2, WIRE_BE, sum);
  return size + 2;
}

static size_t
seal_nmea (uint8_t *packet, size_t size)
{
  unsigned sum = 0;
  for (size_t i = 1; i < size; i++)
    sum ^= packet[i];
  packet[0] = '$';
  return size + (size_t) g_snprintf ((char *) packet + size, 4, "*%02X", sum);
}

/* Makes a packet with a good checksum, which mutation would rarely find if it has 16 bits. */
static void
append_sealed (GByteArray *queue, const uint8_t *bytes, size_t size)
{
  static const struct {
    const char *protocol;
    size_t (*seal) (uint8_t *packet, size_t size);
  } sealers[] = {
    { "mavlink", seal_mavlink },
    { "mip", seal_mip },
    { "gx1", seal_gx1 },
    { "nmea", seal_nmea },
  };
  uint8_t packet[MAV_FRAME_SIZE] = { 0 };
  memcpy (packet, bytes, size);
  for (size_t i = 0; i < G_N_ELEMENTS (sealers); i++)
    if (size >= 2 && g_str_equal (sealers[i].protocol, FUZZ_PROTOCOL))
      size = sealers[i].seal (packet, size);
  g_byte_array_append (queue, packet, (guint) size);
}

static void
measure (Bench *bench, const uint8_t *bytes, size_t size)
{
  if (size == 0 || bytes[0] % PEL_SAMPLE_KIND_COUNT == PEL_SAMPLE_IMAGE)
    return;
  PelSample sample = { .kind = bytes[0] % PEL_SAMPLE_KIND_COUNT, .time_ns = bench->now_ns };
  sample.T_world_from_body = pel_pose_identity ();
  memcpy (&sample.T_world_from_body, bytes + 1, MIN (size - 1, sizeof (PelPose)));
  pel_emulator_put (bench->emulator, &sample);
}

static void
run_step (Bench *bench, int action, const uint8_t *bytes, size_t size)
{
  if (action == TO_DRIVER || action == TO_EMULATOR)
    g_byte_array_append (action == TO_DRIVER ? bench->to_driver : bench->to_emulator, bytes,
                         (guint) size);
  else if (action == SEALED_TO_DRIVER || action == SEALED_TO_EMULATOR)
    append_sealed (action == SEALED_TO_DRIVER ? bench->to_driver : bench->to_emulator, bytes, size);
  else if (action == MEASURE)
    measure (bench, bytes, size);
  else
    bench->now_ns += size > 0 ? 10 * PEL_NS_PER_MS * bytes[0] : PEL_NS_PER_MS;

  pel_driver_feed (bench->driver, bench->to_driver->data, bench->to_driver->len, bench->now_ns);
  g_byte_array_set_size (bench->to_driver, 0);
  pel_driver_poll (bench->driver, bench->now_ns);
  pel_emulator_feed (bench->emulator, bench->to_emulator->data, bench->to_emulator->len,
                     bench->now_ns);
  g_byte_array_set_size (bench->to_emulator, 0);
  pel_emulator_poll (bench->emulator, bench->now_ns);
  const PelDriverStatus status = pel_driver_status (bench->driver);
  g_assert (g_utf8_validate (status.notice, -1, NULL) && status.drops >= 0);
}

/* Each bit moves one option off its default. */
static GStrv
pick_options (const PelProtocol *protocol, unsigned bits)
{
  g_autoptr (GStrvBuilder) builder = g_strv_builder_new ();
  for (size_t i = 0; i < protocol->option_count; i++) {
    const PelProtocolOption *option = &protocol->options[i];
    if (!(bits >> i & 1) || option->type == PEL_OPTION_TEXT)
      continue;
    char number[G_ASCII_DTOSTR_BUF_SIZE];
    const char *value = option->type == PEL_OPTION_CHOICE
                            ? option->choices[bits % g_strv_length ((char **) option->choices)]
                            : g_ascii_dtostr (number, sizeof number,
                                              bits & 0x80 ? option->minimum : option->maximum);
    g_autofree char *setting = g_strconcat (option->key, "=", value, NULL);
    g_strv_builder_add (builder, setting);
  }
  return g_strv_builder_end (builder);
}

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  if (size == 0)
    return 0;
  g_autoptr (GByteArray) to_driver = g_byte_array_new (), to_emulator = g_byte_array_new ();
  Bench bench = { .protocol = pel_protocol_find (FUZZ_PROTOCOL, NULL),
                  .to_driver = to_driver,
                  .to_emulator = to_emulator,
                  .now_ns = 1700000000 * PEL_NS_PER_S };
  g_auto (GStrv) picked = pick_options (bench.protocol, data[0]);
  const char *const *options = (const char *const *) picked;
  const PelDriverSink sink = { check_sample, queue_for_emulator, NULL, &bench };
  g_autoptr (PelDriver) driver = pel_driver_new (bench.protocol, options, &sink, NULL);
  g_autoptr (PelEmulator) emulator =
      pel_emulator_new (bench.protocol, options, queue_for_driver, &bench, NULL);
  bench.driver = driver;
  bench.emulator = emulator;
  for (size_t at = 1; at + 2 <= size; at += 2 + data[at + 1])
    run_step (&bench, data[at] % ACTION_COUNT, data + at + 2, MIN (data[at + 1], size - at - 2));
  return 0;
}
