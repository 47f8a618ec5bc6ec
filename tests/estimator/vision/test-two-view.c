#include "estimator/vision/two-view.h"

#include <glib.h>

#define PIXEL_RAD (1 / 450.0)
#define COUNT 150
#define RUNS 20

typedef struct {
  const char *path;
  Vec3 turn_rad, travel_m;
  double near_m, far_m;
  int outliers;
  int near_points; /* at one metre, whatever the rest */
} Case;

static void
make_pairs (const Case *c, PelRandom *random, PelRayPair pairs[COUNT])
{
  for (int i = 0; i < COUNT; i++) {
    const Vec3 direction = { pel_random_uniform (random, -0.8, 0.8),
                             pel_random_uniform (random, -0.5, 0.5), 1 };
    const double depth_m =
        i >= COUNT - c->near_points ? 1 : pel_random_uniform (random, c->near_m, c->far_m);
    const Vec3 turned_m = mat3_apply (so3_exp (c->turn_rad), vec3_scale (direction, depth_m));
    Vec3 after = vec3_unit (vec3_add (turned_m, c->travel_m));
    if (i < c->outliers) { /* off the epipolar plane, where there is one */
      const Vec3 in_plane =
          vec3_norm (c->travel_m) > 0 ? c->travel_m : pel_random_normal3 (random, 1);
      after =
          vec3_add_scaled (after, vec3_unit (vec3_cross (after, in_plane)),
                           (i % 2 == 0 ? 1 : -1) * pel_random_uniform (random, 5, 20) * PIXEL_RAD);
    }
    after = vec3_unit (vec3_add (after, pel_random_normal3 (random, 0.1 * PIXEL_RAD)));
    pairs[i] = (PelRayPair){ vec3_unit (direction), after };
  }
}

static void
test_case (const void *data)
{
  const Case *c = data;
  PelRandom random = { 7 };
  int missed = 0, wronged = 0;
  for (int run = 0; run < RUNS; run++) {
    PelRayPair pairs[COUNT];
    bool is_outlier[COUNT];
    make_pairs (c, &random, pairs);
    pel_two_view_find_outliers (pairs, COUNT, PIXEL_RAD, &random, is_outlier);
    for (int i = 0; i < COUNT; i++) {
      missed += i < c->outliers && !is_outlier[i];
      wronged += i >= c->outliers && is_outlier[i];
    }
  }
  g_assert_cmpint (missed, <=, RUNS * c->outliers / 20);
  g_assert_cmpint (wronged, <=, RUNS * COUNT / 500);
}

static void
test_degenerate (void)
{
  PelRayPair pairs[COUNT];
  for (int i = 0; i < COUNT; i++)
    pairs[i] = (PelRayPair){ { 0, 0, 1 }, { 0, 0, 1 } };
  PelRandom random = { 1 };
  for (int count = 0; count <= COUNT; count += 5) {
    bool is_outlier[COUNT];
    pel_two_view_find_outliers (pairs, count, PIXEL_RAD, &random, is_outlier);
    for (int i = 0; i < count; i++)
      g_assert_false (is_outlier[i]);
  }
}

int
main (int argc, char **argv)
{
  static const Case cases[] = {
    { "/two-view/rest", { 0, 0, 0 }, { 0, 0, 0 }, 2, 8, 15, 0 },
    { "/two-view/pure-rotation", { 0.05, -0.1, 0.2 }, { 0, 0, 0 }, 2, 8, 15, 0 },
    { "/two-view/sideways", { 0.02, 0.05, 0 }, { 0.1, 0.02, 0 }, 1, 8, 30, 0 },
    { "/two-view/driving", { 0, 0.04, 0 }, { 0, 0, -1 }, 5, 60, 30, 0 },
    { "/two-view/wall", { 0.03, 0, 0.02 }, { 0.05, 0, 0.03 }, 3, 3, 15, 0 },
    { "/two-view/distant-scene", { 0.01, 0.02, 0 }, { 0.03, 0, 0 }, 500, 900, 0, 20 },
  };
  g_test_init (&argc, &argv, NULL);
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++)
    g_test_add_data_func (cases[i].path, &cases[i], test_case);
  g_test_add_func ("/two-view/degenerate", test_degenerate);
  return g_test_run ();
}
