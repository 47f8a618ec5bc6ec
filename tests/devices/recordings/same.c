#include "tests/devices/recordings/same.h"

#include "tests/support/files.h"
#include "tests/support/support.h"

PelSource *
open_or_fail (const char *location)
{
  g_autoptr (GError) error = NULL;
  PelSource *source = pel_source_open (location, &error);
  g_assert_no_error (error);
  return source;
}

void
assert_refused (const char *location, const char *pattern)
{
  GError *error = NULL;
  g_assert_null (pel_source_open (location, &error));
  test_assert_error (&error, pattern);
}

static bool
read_next (PelSource *source, PelSample *sample)
{
  g_autoptr (GError) error = NULL;
  PelRead read;
  while ((read = pel_source_read (source, sample, NULL, &error)) == PEL_READ_SAMPLE
         && sample->kind > PEL_SAMPLE_IMAGE)
    continue;
  g_assert_no_error (error);
  return read == PEL_READ_SAMPLE;
}

int
assert_same_samples (PelSource *original, PelSource *copy, int64_t shift_ns, double tolerance,
                     int most)
{
  int count = 0;
  for (; count < most; count++) {
    g_auto (PelSample) wanted = { 0 }, got = { 0 };
    if (!read_next (copy, &got))
      break;
    g_assert_true (read_next (original, &wanted));
    g_assert_cmpint (got.time_ns, ==, wanted.time_ns + shift_ns);
    g_assert_cmpint (got.kind, ==, wanted.kind);
    if (got.kind == PEL_SAMPLE_IMU) {
      assert_vec3_near (got.imu.gyro_radps, wanted.imu.gyro_radps, tolerance);
      assert_vec3_near (got.imu.accel_mps2, wanted.imu.accel_mps2, tolerance);
    } else {
      g_assert_cmpmem (got.image->pixels, got.image->stride * got.image->height_px,
                       wanted.image->pixels, wanted.image->stride * wanted.image->height_px);
    }
  }
  return count;
}

void
assert_same_recording (const char *original, const char *copy, int64_t shift_ns, double tolerance)
{
  g_test_message ("%s", copy);
  g_autoptr (PelSource) one = open_or_fail (original), other = open_or_fail (copy);
  g_assert_cmpint (other->info.frame_count, ==, one->info.frame_count);
  g_assert_cmpint (other->info.imu_count, ==, one->info.imu_count);
  g_assert_cmpint (other->info.start_ns, ==, one->info.start_ns + shift_ns);
  g_assert_cmpint (other->info.end_ns, ==, one->info.end_ns + shift_ns);
  g_assert_cmpint (assert_same_samples (one, other, shift_ns, tolerance, G_MAXINT), ==,
                   one->info.frame_count + one->info.imu_count);
  static const int frames[] = { 40, 3, 77, 0, 52, 51, 20 };
  for (size_t i = 0; i < G_N_ELEMENTS (frames); i++) {
    const int64_t time_ns = one->info.start_ns + frames[i] * TEST_FRAME_NS - (int64_t) i % 2;
    g_assert_true (pel_source_seek (one, time_ns, NULL));
    g_assert_true (pel_source_seek (other, time_ns + shift_ns, NULL));
    g_assert_cmpint (assert_same_samples (one, other, shift_ns, tolerance, 25), ==, 25);
  }
}

void
assert_survives_damage (const char *path, int rounds)
{
  g_autofree char *bytes = NULL;
  size_t size;
  g_assert_true (g_file_get_contents (path, &bytes, &size, NULL));
  PelRandom random = { 8 };
  int opened = 0;
  for (int i = 0; i < rounds; i++) {
    test_write_mutated ("damaged/file", bytes,
                        i % 4 == 0 ? 1 + pel_random_below (&random, size - 1) : size, &random);
    g_autoptr (GError) refusal = NULL;
    g_autoptr (PelSource) source = pel_source_open ("damaged/file", &refusal);
    g_assert_true ((source == NULL) == (refusal != NULL));
    opened += source != NULL;
    int64_t last_ns = INT64_MIN;
    for (PelRead read = PEL_READ_SAMPLE; source != NULL && read <= PEL_READ_SKIPPED;) {
      g_auto (PelSample) sample = { 0 };
      g_autoptr (GError) error = NULL;
      read = pel_source_read (source, &sample, NULL, &error);
      g_assert_true ((error != NULL) == (read == PEL_READ_SKIPPED || read == PEL_READ_FAILED));
      g_assert_true (read != PEL_READ_SAMPLE || sample.time_ns >= last_ns);
      last_ns = read == PEL_READ_SAMPLE ? sample.time_ns : last_ns;
    }
  }
  g_assert_cmpint (opened, >, 0);
}
