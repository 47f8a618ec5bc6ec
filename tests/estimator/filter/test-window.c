#include "estimator/filter/stillness.h"
#include "estimator/filter/window.h"
#include "estimator/sample.h"
#include "tests/support/support.h"

static PelFeatures features;

/* Features `first` to `last`, all at u = u_px. */
static const PelFeatures *
frame (int index, uint32_t first, uint32_t last, float u_px)
{
  features.time_ns = index * PEL_NS_PER_S / 20;
  features.count = 0;
  for (uint32_t id = first; id <= last; id++)
    features.items[features.count++] = (PelFeature){ .id = id, .u_px = u_px, .v_px = (float) id };
  return &features;
}

static void
test_tracks_follow_keyframes (void)
{
  static PelWindow window;
  for (int i = 0; i < 4; i++)
    pel_window_push (&window, &(PelKeyframe){ .frame_ns = i }, frame (i, 1 + i, 5 + i, (float) i));
  g_assert_null (pel_window_find (&window, 1)); /* seen only once */
  g_assert_cmpuint (pel_window_find (&window, 2)->seen, ==, 0xc);
  g_assert_cmpint (pel_window_find (&window, 2)->feature, ==, -1);
  g_assert_cmpuint (pel_window_find (&window, 8)->seen, ==, 0x1);

  pel_window_remove (&window, 1);
  const PelTrack *track = pel_window_find (&window, 5);
  g_assert_cmpint (track->feature, ==, 1);
  g_assert_cmpuint (track->seen, ==, 0x7);
  for (int k = 0; k < window.keyframe_count; k++)
    g_assert_cmpfloat (track->uv_px[k][0], ==, (float) window.keyframes[k].frame_ns);
}

static bool
still_after_two_seconds (float creep_px_per_frame, float shake_px)
{
  static PelStillness stillness;
  stillness = (PelStillness){ 0 };
  for (int i = 0; i < 40; i++)
    pel_stillness_update (
        &stillness,
        frame (i, 1, 50,
               creep_px_per_frame * (float) i + (i > 20 ? shake_px * (float) (i % 2) : 0)),
        0.5);
  return stillness.still;
}

static void
test_stillness (void)
{
  g_assert_true (still_after_two_seconds (0, 0));
  g_assert_true (still_after_two_seconds (0, 1));     /* motors start */
  g_assert_false (still_after_two_seconds (0.2F, 0)); /* under the threshold in any one frame */
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/window/tracks-follow-keyframes", test_tracks_follow_keyframes);
  g_test_add_func ("/stillness/creep-and-shake", test_stillness);
  return g_test_run ();
}
