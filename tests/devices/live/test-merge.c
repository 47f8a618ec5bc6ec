/* Waits are tested with arrival times far in the future or the past, and not with the clock. */
#include "devices/live/merge.h"

#define HOUR_US (3600 * (int64_t) G_USEC_PER_SEC)

static int64_t fresh_us; /* an arrival that has not waited at all, however slow the test */

static void
put (PelMerge *merge, PelSampleKind kind, int64_t time_ns, int64_t arrival_us)
{
  g_auto (PelSample) sample = { .kind = kind, .time_ns = time_ns };
  if (kind == PEL_SAMPLE_IMAGE)
    sample.image = pel_image_new (32, 32);
  pel_merge_put (merge, &(PelArrival){ .sample = sample, .arrival_us = arrival_us });
}

/* What comes without waiting, such as "i1 F2 s3": IMU, frame, shed frame, GPS or truth. */
static void
assert_takes (PelMerge *merge, bool hurry, const char *expected)
{
  g_autoptr (GString) taken = g_string_new (NULL);
  for (PelArrival arrival; pel_merge_take (merge, hurry, 0, &arrival);) {
    const char *letter = arrival.is_shed    ? "s"
                         : arrival.is_truth ? "t"
                                            : &"iFmpg"[arrival.sample.kind];
    g_string_append_printf (taken, "%c%d ", *letter, (int) arrival.sample.time_ns);
    pel_sample_clear (&arrival.sample);
  }
  g_assert_cmpstr (g_strchomp (taken->str), ==, expected);
}

static int64_t
long_ago_us (void)
{
  return g_get_monotonic_time () - PEL_MERGE_STALE_US;
}

static void
test_late_camera (void)
{
  g_autoptr (PelMerge) merge = pel_merge_new ();
  for (int i = 10; i <= 50; i += 10)
    put (merge, PEL_SAMPLE_IMU, i, fresh_us);
  put (merge, PEL_SAMPLE_GPS, 15, fresh_us);
  assert_takes (merge, false, "");
  put (merge, PEL_SAMPLE_IMAGE, 30, fresh_us);
  assert_takes (merge, false, "i10 g15 i20 i30 F30");
  assert_takes (merge, true, "i40 i50");
}

static void
test_late_imu (void)
{
  g_autoptr (PelMerge) merge = pel_merge_new ();
  put (merge, PEL_SAMPLE_IMU, 10, fresh_us);
  put (merge, PEL_SAMPLE_IMAGE, 25, fresh_us);
  assert_takes (merge, false, "i10");
  put (merge, PEL_SAMPLE_IMU, 20, fresh_us);
  put (merge, PEL_SAMPLE_IMU, 30, fresh_us);
  assert_takes (merge, false, "i20 F25");
}

static void
test_silent_devices_hold_nothing (void)
{
  g_autoptr (PelMerge) merge = pel_merge_new ();
  put (merge, PEL_SAMPLE_IMAGE, 5, fresh_us);
  assert_takes (merge, false, "F5");
  put (merge, PEL_SAMPLE_IMU, 10, long_ago_us ());
  assert_takes (merge, false, "i10");
  put (merge, PEL_SAMPLE_IMAGE, 50, fresh_us);
  assert_takes (merge, false, "F50");
  put (merge, PEL_SAMPLE_IMU, 20, fresh_us);
  pel_merge_put (
      merge,
      &(PelArrival){ { .kind = PEL_SAMPLE_POSE, .time_ns = 99 }, fresh_us, .is_truth = true });
  assert_takes (merge, false, "t99");
}

static void
test_sheds_all_but_the_newest (void)
{
  g_autoptr (PelMerge) merge = pel_merge_new ();
  for (int i = 1; i <= 3; i++) {
    put (merge, PEL_SAMPLE_IMU, i, long_ago_us ());
    put (merge, PEL_SAMPLE_IMAGE, i, long_ago_us ());
  }
  put (merge, PEL_SAMPLE_IMU, 3, long_ago_us ());
  assert_takes (merge, false, "i1 s1 i2 s2 i3 F3");
  PelLiveStatus status;
  pel_merge_count (merge, &status);
  g_assert_cmpint (status.shed_frames, ==, 2);
  g_assert_cmpint (status.lost_frames, ==, 0);
  g_assert_cmpint (status.lost_samples, ==, 1);
}

static void
test_images_overflow_first (void)
{
  g_autoptr (PelMerge) merge = pel_merge_new ();
  PelLiveStatus status;
  for (int i = 1; i <= PEL_MERGE_SAMPLES + 5; i++) {
    put (merge, PEL_SAMPLE_IMU, i, fresh_us);
    if (i % 32 == 0)
      put (merge, PEL_SAMPLE_IMAGE, i, fresh_us);
    pel_merge_count (merge, &status);
    g_assert_cmpint (status.lost_samples, ==, MAX (i - PEL_MERGE_SAMPLES, 0));
  }
  g_assert_cmpint (status.lost_frames, ==, PEL_MERGE_SAMPLES / 32 - PEL_MERGE_IMAGES);
  PelImuReading readings[3];
  g_assert_cmpuint (pel_merge_recent_imu (merge, readings, 3), ==, 3);
  g_assert_cmpint (readings[0].time_ns, ==, PEL_MERGE_SAMPLES + 3);
  PelArrival oldest;
  g_assert_true (pel_merge_take (merge, false, 0, &oldest));
  g_assert_cmpint (oldest.sample.time_ns, ==, 6);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  fresh_us = g_get_monotonic_time () + HOUR_US;
  g_test_add_func ("/merge/late-camera", test_late_camera);
  g_test_add_func ("/merge/late-imu", test_late_imu);
  g_test_add_func ("/merge/silent-devices-hold-nothing", test_silent_devices_hold_nothing);
  g_test_add_func ("/merge/sheds-all-but-the-newest", test_sheds_all_but_the_newest);
  g_test_add_func ("/merge/images-overflow-first", test_images_overflow_first);
  return g_test_run ();
}
