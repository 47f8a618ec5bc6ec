#include "devices/simulator/scene.h"
#include "devices/simulator/simulator.h"
#include "tests/support/support.h"

#define FRAME_NS (PEL_NS_PER_S / 20)

typedef struct {
  PelFeatures features;
  Vec3 points_m[PEL_MAX_FEATURES];
} Frame;

static void
test_noisy_projections (void)
{
  PelScenario scenario = pel_scenario_default (1);
  scenario.duration_s = 5;
  scenario.feature_noise_px = 0.5;
  g_autoptr (PelSource) source = pel_simulator_open (&scenario);
  g_autofree Frame *frame = g_new (Frame, 1);
  double sum_px = 0, squares_px2 = 0, count = 0;
  for (int64_t time_ns = 0; time_ns < source->info.end_ns; time_ns += FRAME_NS) {
    pel_simulator_features (source, time_ns, &frame->features, frame->points_m);
    g_assert_cmpint (frame->features.time_ns, ==, time_ns);
    g_assert_cmpint (frame->features.count, ==, scenario.feature_count);
    const PelPose T = pel_pose_mul (pel_simulator_true_state (source, time_ns).T_world_from_body,
                                    scenario.calibration.T_body_from_cam);
    for (int i = 0; i < frame->features.count; i++) {
      const Vec3 p_cam_m = pel_pose_apply_inverse (T, frame->points_m[i]);
      double uv_px[2];
      g_assert_true (pel_camera_project (&scenario.calibration.camera, p_cam_m, uv_px, NULL, NULL));
      const double du_px = frame->features.items[i].u_px - uv_px[0];
      const double dv_px = frame->features.items[i].v_px - uv_px[1];
      sum_px += du_px + dv_px;
      squares_px2 += du_px * du_px + dv_px * dv_px;
      count += 2;
    }
  }
  g_assert_cmpfloat_with_epsilon (sum_px / count, 0, 0.01);
  g_assert_cmpfloat_with_epsilon (sqrt (squares_px2 / count), 0.5, 0.01);
}

/* A feature either continues one of the last frame or has an id above all before it. */
static void
assert_follows (const Frame *last, const Frame *frame, uint32_t *highest_id)
{
  for (int i = 0, j = 0; i < frame->features.count; i++) {
    const PelFeature *feature = &frame->features.items[i];
    g_assert_true (i == 0 || feature->id > feature[-1].id);
    while (j < last->features.count && last->features.items[j].id < feature->id)
      j++;
    if (j < last->features.count && last->features.items[j].id == feature->id) {
      g_assert_cmpint (feature->age, ==, last->features.items[j].age + 1);
      assert_vec3_near (frame->points_m[i], last->points_m[j], 0);
    } else {
      g_assert_cmpint (feature->age, ==, 0);
      g_assert_cmpuint (feature->id, >, *highest_id);
      *highest_id = feature->id;
    }
  }
}

static void
test_identities (void)
{
  PelScenario scenario = pel_scenario_default (2);
  scenario.duration_s = 8;
  scenario.blackout = (PelSpan){ 5, 0.5 };
  g_autoptr (PelSource) source = pel_simulator_open (&scenario);
  g_autofree Frame *frames = g_new0 (Frame, 2);
  uint32_t highest_id = 0;
  for (int i = 0; i < source->info.frame_count; i++) {
    Frame *frame = &frames[i % 2];
    pel_simulator_features (source, i * FRAME_NS, &frame->features, frame->points_m);
    g_assert_cmpint (frame->features.count, ==, i >= 100 && i < 110 ? 0 : scenario.feature_count);
    assert_follows (&frames[1 - i % 2], frame, &highest_id);
    if (i == 99)
      g_assert_cmpint (frame->features.items[scenario.feature_count / 2].age, >, 10);
  }
}

static void
test_any_order (void)
{
  PelScenario scenario = pel_scenario_default (3);
  scenario.duration_s = 2;
  g_autoptr (PelSource) source = pel_simulator_open (&scenario);
  g_autofree PelFeatures *features = g_new (PelFeatures, 2);
  pel_simulator_features (source, 10 * FRAME_NS, &features[0], NULL);
  pel_simulator_features (source, 30 * FRAME_NS, &features[1], NULL);
  pel_simulator_features (source, 10 * FRAME_NS, &features[1], NULL);
  g_assert_cmpint (features[0].count, ==, features[1].count);
  for (int i = 0; i < features[0].count; i++) {
    const PelFeature a = features[0].items[i], b = features[1].items[i];
    g_assert_true (a.id == b.id && a.age == b.age && a.u_px == b.u_px && a.v_px == b.v_px);
  }
}

static void
test_occlusion (void)
{
  const PelBox *pillar = &pel_scene_boxes ()[1];
  const Vec3 eye_m = { 0, 0, 1.5 };
  g_assert_true (pel_scene_is_clear (eye_m, (Vec3){ 0.1, pillar->low_m.y, 2 }));
  g_assert_false (pel_scene_is_clear (eye_m, (Vec3){ 0.1, pillar->high_m.y, 2 }));
  g_assert_false (pel_scene_is_clear (eye_m, (Vec3){ 0, 5.5, 1.5 }));
  g_assert_true (pel_scene_is_clear (eye_m, (Vec3){ 1, 5.5, 2 }));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/tracks/noisy-projections", test_noisy_projections);
  g_test_add_func ("/tracks/identities", test_identities);
  g_test_add_func ("/tracks/any-order", test_any_order);
  g_test_add_func ("/tracks/occlusion", test_occlusion);
  return g_test_run ();
}
