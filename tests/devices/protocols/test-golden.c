/* Packets that we did not make, cut at every byte, between noise, and damaged. */
#include "estimator/math/random.h"
#include "tests/devices/protocols/bench.h"

#define G 9.80665
#define DEG PEL_RAD_PER_DEG
#define IMU(...)                                                                                   \
  {                                                                                                \
    .kind = PEL_SAMPLE_IMU, .imu = { __VA_ARGS__ }                                                 \
  }
#define FIELD(...)                                                                                 \
  {                                                                                                \
    .kind = PEL_SAMPLE_MAGNETOMETER, .magnetic_field_tesla = { __VA_ARGS__ }                       \
  }
#define GPS(...)                                                                                   \
  {                                                                                                \
    .kind = PEL_SAMPLE_GPS, .gps = { __VA_ARGS__ }                                                 \
  }
#define POSE(...)                                                                                  \
  {                                                                                                \
    .kind = PEL_SAMPLE_POSE, .T_world_from_body = { __VA_ARGS__ }                                  \
  }
#define HIGHRES IMU ({ 0.125, -0.0625, 0.03125 }, { 0.5, -0.25, -9.75 })
#define SCALED IMU ({ 0.001, -0.002, 0.003 }, { 0.01 * G, -0.02 * G, -G })
#define HIGHRES_V2                                                                                 \
  "fd3d000001010169000040420f00000000000000003f000080be00001cc10000003e000080bd0000"               \
  "003d0000803e000000000000003f00507d44000000000000c8420000c8413ff06c"
#define SCALED_V2 "fd1800000201011a0000e80300000a00ecff18fc0100feff0300c80000009001c409b4b8"
#define GX1 "03 0CCD 0000 199A 002F FFA2 EDB7 0182 FCFD 0027 03E8 1680"
#define CROSSBOW "FF 0889 FF26 0000 006D FF26 2AAB 0633 9C40 32"

typedef struct {
  const char *name, *protocol, *options;
  const char *hex, *text; /* one of them */
  int packets, samples;
  double stamp_s; /* 0 for none */
  PelSample sample;
} Golden;

static const Golden goldens[] = {
  { "gx1", "gx1", "", GX1, NULL, 1, 1, 6.5536,
    IMU ({ 0.10013, -0.2, 0.01012 }, { 0.01004 * G, -0.02008 * G, -0.99997 * G }) },
  { "gx1-field", "gx1", "", GX1, NULL, 1, 1, 6.5536, FIELD (0.2e-4, 0, 0.4e-4) },
  { "mip", "mip", "",
    "7565802A 0E04 00000000 00000000 BF800000 0E05 3F000000 BE800000 3E000000"
    "0E12 4029000000000000 0000 0000 2C3B",
    NULL, 1, 1, 12.5, IMU ({ 0.5, -0.25, 0.125 }, { 0, 0, -G }) },
  { "crossbow", "crossbow", "gyro_range_dps=100 accel_range_g=2 accel_sign=keep",
    CROSSBOW CROSSBOW CROSSBOW, NULL, 3, 3, 0,
    IMU ({ 10.002 * DEG, -0.998 * DEG, 0 }, { 0.00998 * G, -0.01996 * G, 1.00003 * G }) },
  { "witmotion", "witmotion", "",
    "55511400D7FF0008C40965 5552A400B8FE0000000001 55530000000000400000E8", NULL, 3, 1, 0,
    IMU ({ 10.010 * DEG, -20.020 * DEG, 0 }, { 0.00977 * G, -0.02002 * G, G }) },
  { "mavlink-highres-v1", "mavlink", "",
    "fe090001010000000100020c5103033bba"
    "fe3e0101016940420f00000000000000003f000080be00001cc10000003e000080bd0000003d0000803e0000000000"
    "00003f00507d44000000000000c8420000c8413f00ee3c",
    NULL, 2, 1, 1, HIGHRES },
  { "mavlink-highres-truncated", "mavlink", "",
    "fd09000000010100000000000100020c510303a179" HIGHRES_V2, NULL, 2, 1, 1, HIGHRES },
  { "mavlink-signed", "mavlink", "",
    "fd09010000010100000000000100020c51030346810140420f000000b1dd14dfe22a" HIGHRES_V2, NULL, 2, 1,
    1, HIGHRES },
  { "mavlink-scaled", "mavlink", "", SCALED_V2, NULL, 1, 1, 1, SCALED },
  { "mavlink-raw", "mavlink", "",
    "fd1d00000301011b000040420f00000000000a00ecff18fc0100feff0300c8000000900100c4095616", NULL, 1,
    1, 1, SCALED },
  { "mavlink-gps", "mavlink", "",
    "fd1e000006010118000040420f00000000004c52401c44f41705407207005a00780096002823030ca8f5", NULL, 1,
    1, 0, GPS (47.397742, 8.545594, 488, 0, 0) },
  { "mavlink-mocap", "mavlink", "",
    "fd2800000701c58a000040420f00000000000000803f 00*12 0000803f00000040000040c00000c07f320b", NULL,
    1, 1, 0, POSE ({ { { 1, 0, 0 }, { 0, -1, 0 }, { 0, 0, -1 } } }, { 1, -2, 3 }) },
  { "mavlink-vision", "mavlink", "pose=vision",
    "fd2400000801c566000040420f00000000000000803f00000040000040c00000003e000080be0000c03f0000c07fe6"
    "0e",
    NULL, 1, 1, 0,
    POSE ({ { { 0.068538, -0.991894, 0.106998 },
              { -0.966485, -0.039417, 0.253678 },
              { -0.247404, -0.120799, -0.961353 } } },
          { 1, -2, 3 }) },
  { "mavlink-odometry", "mavlink", "pose=odometry",
    "fde900000901c54b010040420f00000000000000803f00000040000040c00000803f 00*15 3f 00*18 "
    "803e0000c07f"
    " 00*82 c07f 00*80 140c010364f05d",
    NULL, 1, 1, 0, POSE ({ { { 1, 0, 0 }, { 0, -1, 0 }, { 0, 0, -1 } } }, { 1, -2, 3 }) },
  { "nmea", "nmea", "", NULL,
    "$GNGGA,101530.50,4723.86452,N,00832.73564,E,1,12,0.90,488.0,M,47.3,M,,*4A\r\n"
    "$GNRMC,101530.50,A,4723.86452,N,00832.73564,E,2.916,90.00,150324,,,A*42\r\n"
    "$GNGGA,,,,,,0,00,99.99,,,,,,*56\r\n",
    3, 1, 36930.5, GPS (47.397742, 8.545594, 535.3, 0, 0) },
  { "vicon", "vicon", "frame_rate_hz=100",
    "e803000001004800726967 00*26 408f400000000000407fc00000000000406f40 00*22 e03f 00*176", NULL,
    1, 1, 10,
    POSE ({ { { 0.877583, -0.479426, 0 }, { 0.479426, 0.877583, 0 }, { 0, 0, 1 } } },
          { 1, -0.5, 0.25 }) },
  { "text", "text", "", NULL, "\n2500000,0.5,-0.25,9.75,0.1,-0.2,3e-1\r\n", 1, 1, 2.5,
    IMU ({ 0.1, -0.2, 0.3 }, { 0.5, -0.25, 9.75 }) },
  { "text-labels", "text", "accel_unit=g gyro_unit=deg/s", NULL,
    "\nax:0 ay:0\taz:1  gx= 90 gy=0 gz=-45\n", 1, 1, 0,
    IMU ({ 90 * DEG, 0, -45 * DEG }, { 0, 0, G }) },
  { "text-mapped", "text",
    "columns=skip,gx,gy,gz,az,ay,ax,t time_unit=ms accel_unit=g accel_counts=16384", NULL,
    "\nIMU;0,5;0;-1,5;16384;0;-8192;1250\n", 1, 1, 1.25,
    IMU ({ 0.5, 0, -1.5 }, { -0.5 * G, 0, G }) },
};

static GByteArray *
golden_bytes (const Golden *golden)
{
  if (golden->hex != NULL)
    return bytes_from_hex (golden->hex);
  return g_byte_array_append (g_byte_array_new (), (const uint8_t *) golden->text,
                              (guint) strlen (golden->text));
}

static void
check (const Bench *bench, const Golden *golden, int repeats)
{
  const GArray *readings = bench->readings[golden->sample.kind];
  g_assert_cmpint (readings->len, ==, golden->samples * (int64_t) repeats);
  g_assert_cmpint (pel_driver_status (bench->driver).packets, ==,
                   golden->packets * (int64_t) repeats);
  for (guint i = 0; i < readings->len; i++) {
    const Reading *reading = &g_array_index (readings, Reading, i);
    assert_sample_near (&reading->sample, &golden->sample, 2e-4);
    g_assert_cmpfloat_with_epsilon ((double) reading->stamp.ticks * reading->stamp.tick_ns * 1e-9,
                                    golden->stamp_s, 1e-9);
  }
}

static void
test_split (const void *data)
{
  const Golden *golden = data;
  g_autoptr (GByteArray) bytes = golden_bytes (golden);
  g_autoptr (Bench) bytewise = bench_new (golden->protocol, golden->options, false);
  for (guint cut = 0; cut < bytes->len; cut++) {
    g_autoptr (Bench) bench = bench_new (golden->protocol, golden->options, false);
    bench_feed (bench, bytes->data, cut);
    bench_feed (bench, bytes->data + cut, bytes->len - cut);
    check (bench, golden, 1);
    g_assert_cmpint (pel_driver_status (bench->driver).checksum_errors, ==, 0);
    bench_feed (bytewise, bytes->data + cut, 1);
  }
  check (bytewise, golden, 1);
}

static void
test_noise (const void *data)
{
  enum { REPEATS = 100 };
  const Golden *golden = data;
  g_autoptr (GByteArray) bytes = golden_bytes (golden);
  g_autoptr (Bench) bench = bench_new (golden->protocol, golden->options, false);
  PelRandom random = { 1 };
  for (int i = 0; i < REPEATS; i++) {
    uint8_t noise[60];
    const size_t size = pel_random_below (&random, sizeof noise);
    for (size_t j = 0; j < size; j++)
      noise[j] = (uint8_t) pel_random_next (&random);
    bench_feed (bench, noise, size);
    bench_feed (bench, bytes->data, bytes->len);
  }
  /* A pause releases what waits behind a false start. */
  pel_driver_poll (bench->driver, bench->now_ns + PEL_NS_PER_S);
  check (bench, golden, REPEATS);
}

/* One flipped bit costs one packet, is counted, and never gives a wrong sample. */
static void
test_damage (const void *data)
{
  enum { REPEATS = 4 };
  const Golden *golden = data;
  g_autoptr (GByteArray) bytes = golden_bytes (golden);
  g_autoptr (Bench) bench = bench_new (golden->protocol, golden->options, false);
  for (int i = 0; i < REPEATS; i++) {
    const uint8_t flip = i == 1 ? 0x02 : 0;
    bytes->data[14] ^= flip;
    bench_feed (bench, bytes->data, bytes->len);
    bytes->data[14] ^= flip;
  }
  pel_driver_poll (bench->driver, bench->now_ns + PEL_NS_PER_S);
  const PelDriverStatus status = pel_driver_status (bench->driver);
  g_assert_cmpint (status.checksum_errors, ==, 1);
  g_assert_cmpint (status.packets, ==, REPEATS * golden->packets - 1);
  const GArray *readings = bench->readings[golden->sample.kind];
  for (guint i = 0; i < readings->len; i++)
    assert_sample_near (&g_array_index (readings, Reading, i).sample, &golden->sample, 2e-4);
}

static void
add_vicon_item (GByteArray *datagram, const char *name, Vec3 position_mm, Vec3 angles_rad)
{
  uint8_t item[75] = { 0, 72 };
  g_strlcpy ((char *) item + 3, name, 24);
  for (size_t i = 0; i < 6; i++)
    wire_put_f64 (item + 27 + 8 * i, WIRE_LE,
                  vec3_get (i < 3 ? position_mm : angles_rad, (int) i % 3));
  g_byte_array_append (datagram, item, sizeof item);
}

static void
test_vicon_objects (void)
{
  g_autoptr (GByteArray) datagram = bytes_from_hex ("01000000 03");
  add_vicon_item (datagram, "wand", (Vec3){ 1, 1, 1 }, (Vec3){ 0, 0, 0 });
  add_vicon_item (datagram, "drone", (Vec3){ 1000, 2000, 3000 }, (Vec3){ 0.3, -0.5, 1.1 });
  add_vicon_item (datagram, "hidden", (Vec3){ 0, 0, 0 }, (Vec3){ 0, 0, 0 });

  g_autoptr (Bench) named = bench_new ("vicon", "object=drone", false);
  bench_feed (named, datagram->data, datagram->len);
  const Mat3 R = mat3_mul (so3_exp ((Vec3){ 0.3, 0, 0 }), mat3_mul (so3_exp ((Vec3){ 0, -0.5, 0 }),
                                                                    so3_exp ((Vec3){ 0, 0, 1.1 })));
  const PelSample expected = POSE (R, { 1, 2, 3 });
  assert_sample_near (&bench_last (named, PEL_SAMPLE_POSE)->sample, &expected, 1e-12);
  g_assert_cmpstr (bench_notice (named), ==, "");
  datagram->data[0] = 5;
  bench_feed (named, datagram->data, datagram->len);
  g_assert_cmpint (pel_driver_status (named->driver).drops, ==, 3);

  g_autoptr (Bench) y_up = bench_new ("vicon", "object=drone up=y", false);
  bench_feed (y_up, datagram->data, datagram->len);
  assert_vec3_near (bench_last (y_up, PEL_SAMPLE_POSE)->sample.T_world_from_body.t_m,
                    ((Vec3){ 1, -3, 2 }), 1e-12);

  g_autoptr (Bench) unnamed = bench_new ("vicon", "", false);
  bench_feed (unnamed, datagram->data, datagram->len);
  g_assert_cmpuint (bench_count (unnamed, PEL_SAMPLE_POSE), ==, 1);
  g_assert_nonnull (strstr (bench_notice (unnamed), "wand, drone, hidden"));

  g_autoptr (Bench) occluded = bench_new ("vicon", "object=hidden", false);
  for (int i = 0; i < 3; i++, occluded->now_ns += PEL_NS_PER_S)
    bench_feed (occluded, datagram->data, datagram->len);
  g_assert_cmpuint (bench_count (occluded, PEL_SAMPLE_POSE), ==, 0);
  g_assert_nonnull (strstr (bench_notice (occluded), "does not see “hidden”"));
}

static void
feed_lines (Bench *bench, const char *text, int repeats)
{
  for (int i = 0; i < repeats; i++)
    bench_feed (bench, text, strlen (text));
}

static void
test_text_faults (void)
{
  g_autoptr (Bench) bench = bench_new ("text", "", false);
  feed_lines (bench, "34,1,2,3,4,5,6\nMPU ready\n-1,1,2,3,4,5,6\n", 1);
  g_assert_cmpuint (bench_count (bench, PEL_SAMPLE_IMU), ==, 1); /* the first line may be cut */
  const PelDeviceStamp stamp = bench_last (bench, PEL_SAMPLE_IMU)->stamp;
  g_assert_cmpuint (stamp.wrap - stamp.ticks, ==, 1000);

  feed_lines (bench, "1,2,3,4,5,6\n7,1,nan,3,4,5,6\n7,1,ovf,3,4,5,6\n", 1);
  g_assert_cmpuint (bench_count (bench, PEL_SAMPLE_IMU), ==, 1);
  g_assert_cmpint (pel_driver_status (bench->driver).checksum_errors, ==, 3);

  feed_lines (bench, "1,2,3,4,5,6,7,8\n", 30);
  g_assert_nonnull (strstr (bench_notice (bench), "8 fields"));
  feed_lines (bench, "1,2,3,4,5,6\n", 30);
  g_assert_cmpstr (bench_notice (bench), ==, "");
  g_assert_cmpfloat (bench_last (bench, PEL_SAMPLE_IMU)->sample.imu.accel_mps2.x, ==, 1);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (size_t i = 0; i < G_N_ELEMENTS (goldens); i++) {
    const Golden *golden = &goldens[i];
    g_autofree char *split = g_strdup_printf ("/golden/%s/split", golden->name);
    g_autofree char *noise = g_strdup_printf ("/golden/%s/noise", golden->name);
    g_autofree char *damage = g_strdup_printf ("/golden/%s/damage", golden->name);
    g_test_add_data_func (split, golden, test_split);
    g_test_add_data_func (noise, golden, test_noise);
    if (!g_str_equal (golden->protocol, "text") && !g_str_equal (golden->protocol, "vicon"))
      g_test_add_data_func (damage, golden, test_damage);
  }
  g_test_add_func ("/golden/vicon/objects", test_vicon_objects);
  g_test_add_func ("/golden/text/faults", test_text_faults);
  return g_test_run ();
}
