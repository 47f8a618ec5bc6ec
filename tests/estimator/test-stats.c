#include "estimator/math/random.h"
#include "estimator/math/stats.h"

#include <glib.h>

static void
test_chi2_closed_forms (void)
{
  for (int i = 1; i < 300; i++) {
    const double x = 0.002 * i * i;
    g_assert_cmpfloat_with_epsilon (pel_chi2_cdf (x, 1), erf (sqrt (x / 2)), 1e-12);
    g_assert_cmpfloat_with_epsilon (pel_chi2_cdf (x, 2), 1 - exp (-x / 2), 1e-12);
    g_assert_cmpfloat_with_epsilon (pel_chi2_cdf (x, 4), 1 - exp (-x / 2) * (1 + x / 2), 1e-12);
  }
  g_assert_cmpfloat (pel_chi2_cdf (-1, 3), ==, 0);
  g_assert_cmpfloat (pel_chi2_cdf (INFINITY, 3), ==, 1);
}

static void
test_chi2_quantile (void)
{
  g_assert_cmpfloat_with_epsilon (pel_chi2_quantile (0.95, 1), 3.841, 1e-3);
  g_assert_cmpfloat_with_epsilon (pel_chi2_quantile (0.99, 3), 11.345, 1e-3);
  g_assert_cmpfloat_with_epsilon (pel_chi2_quantile (0.05, 10), 3.940, 1e-3);
  g_assert_cmpfloat_with_epsilon (pel_chi2_quantile (0.95, 100), 124.342, 1e-3);
  const double probabilities[] = { 0.01, 0.5, 0.9999 };
  for (int dof = 1; dof < 100000; dof *= 3)
    for (size_t i = 0; i < G_N_ELEMENTS (probabilities); i++)
      g_assert_cmpfloat_with_epsilon (pel_chi2_cdf (pel_chi2_quantile (probabilities[i], dof), dof),
                                      probabilities[i], 1e-7);
}

static void
test_quantile (void)
{
  PelRandom random = { 1 };
  for (int trial = 0; trial < 500; trial++) {
    double values[40] = { 0 }, sum = 0;
    const uint32_t n = 1 + pel_random_below (&random, G_N_ELEMENTS (values));
    for (uint32_t i = 0; i < n; i++) {
      values[i] = pel_random_below (&random, trial % 2 ? 4 : 1000); /* with and without ties */
      sum += values[i];
    }
    const double fraction = pel_random_below (&random, 11) / 10.0;
    const double found = pel_quantile (values, n, fraction);
    long below = 0, at_most = 0;
    for (uint32_t i = 0; i < n; i++) {
      below += values[i] < found;
      at_most += values[i] <= found;
      sum -= values[i];
    }
    const long rank = lround (fraction * (n - 1));
    g_assert_true (below <= rank && rank < at_most);
    g_assert_cmpfloat (sum, ==, 0);
  }
}

static void
test_random_uniform (void)
{
  enum { BINS = 10, DRAWS = 20000 };
  PelRandom random = { 0 };
  int counts[BINS][BINS] = { 0 };
  for (int i = 0; i < DRAWS; i++) {
    const double real = pel_random_uniform (&random, -4, 6);
    const uint32_t whole = pel_random_below (&random, BINS);
    g_assert_true (real >= -4 && real < 6 && whole < BINS);
    counts[(int) (real + 4)][whole]++;
  }
  const double expected = (double) DRAWS / (BINS * BINS);
  double chi2 = 0;
  for (int i = 0; i < BINS; i++)
    for (int j = 0; j < BINS; j++)
      chi2 += pow (counts[i][j] - expected, 2) / expected;
  g_assert_cmpfloat_with_epsilon (pel_chi2_cdf (chi2, BINS * BINS - 1), 0.5, 0.499);
}

static void
test_random_normal (void)
{
  const int draws = 20000;
  const double gate = pel_chi2_quantile (0.95, 3);
  PelRandom random = { 2 };
  Vec3 sum = { 0, 0, 0 };
  double inside = 0;
  for (int i = 0; i < draws; i++) {
    const Vec3 x = pel_random_normal3 (&random, 2);
    sum = vec3_add (sum, x);
    inside += vec3_dot (x, x) / 4 < gate;
  }
  g_assert_cmpfloat (vec3_norm (sum) / draws, <, 0.06);
  g_assert_cmpfloat_with_epsilon (inside / draws, 0.95, 0.006);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/stats/chi2-closed-forms", test_chi2_closed_forms);
  g_test_add_func ("/stats/chi2-quantile", test_chi2_quantile);
  g_test_add_func ("/stats/quantile", test_quantile);
  g_test_add_func ("/stats/random-uniform", test_random_uniform);
  g_test_add_func ("/stats/random-normal", test_random_normal);
  return g_test_run ();
}
