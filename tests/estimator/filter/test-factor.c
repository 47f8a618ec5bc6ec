/* The square-root operations against the covariance equations in double precision. */
#include "estimator/filter/factor.h"
#include "estimator/math/random.h"
#include "tests/support/support.h"

#define N 53

static PelFactor factor;
static double P[N][N];

static void
randomise (PelRandom *random, double scale)
{
  factor.count = 0;
  for (int i = 0; i < N; i++) {
    PelRow *row = pel_factor_append (&factor);
    for (int j = 0; j <= i && i != 7; j++) /* state 7 is known exactly */
      row->at[j] = (float) (scale * (i == j ? 1 : 0.2 * pel_random_normal (random)));
  }
}

static double
dot (const PelRow *a, const PelRow *b)
{
  double sum = 0;
  for (int k = 0; k < PEL_FACTOR_COLUMNS; k++)
    sum += (double) a->at[k] * b->at[k];
  return sum;
}

static void
expect_covariance_of (const PelRow *rows, int count)
{
  for (int i = 0; i < count; i++)
    for (int j = 0; j < count; j++)
      P[i][j] = dot (&rows[i], &rows[j]);
}

/* The tolerance is a fraction of each entry's standard deviations. */
static void
assert_covariance (int count, double tolerance)
{
  g_assert_cmpint (factor.count, ==, count);
  for (int i = 0; i < count; i++) {
    for (int j = 0; j < count; j++)
      g_assert_cmpfloat_with_epsilon (dot (&factor.L[i], &factor.L[j]), P[i][j],
                                      tolerance * sqrt (P[i][i] * P[j][j]) + 1e-12);
    for (int j = i + 1; j < PEL_FACTOR_COLUMNS; j++)
      g_assert_cmpfloat (factor.L[i].at[j], ==, 0);
  }
}

static void
test_rebuild (void)
{
  static PelRow wanted[N];
  for (uint64_t seed = 0; seed < 10; seed++) {
    PelRandom random = { seed };
    randomise (&random, 1);
    const int count = N - (int) pel_random_below (&random, 30);
    const PelRow *rows[N];
    for (int i = 0; i < count; i++) { /* dropped, reordered, cloned, and some with new noise */
      rows[i] = &factor.L[pel_random_below (&random, N)];
      wanted[i] = *rows[i];
      if (i < 5) {
        wanted[i].at[N + i] = 0.5F;
        rows[i] = &wanted[i];
      }
    }
    expect_covariance_of (wanted, count);
    pel_factor_rebuild (&factor, rows, count, N + 5);
    assert_covariance (count, 1e-5);
  }
}

static void
test_add_row (void)
{
  static PelRow wanted[N], weights, row;
  PelRandom random = { 3 };
  randomise (&random, 1);
  for (int j = 0; j < 30; j++)
    row.at[j] = j == 7 ? 0 : (float) pel_random_normal (&random);
  for (int i = 0; i < N; i++) {
    weights.at[i] = i == 7 ? 0 : (float) pel_random_normal (&random);
    for (int j = 0; j < N; j++)
      wanted[i].at[j] = factor.L[i].at[j] + weights.at[i] * row.at[j];
  }
  expect_covariance_of (wanted, N);
  pel_factor_add_row (&factor, &weights, &row, 30);
  assert_covariance (N, 1e-5);
}

/* One textbook scalar update of P and x, with unit noise. Returns its NIS. */
static double
reference_update (const double H[N], double measured, double x[N])
{
  double PHt[N] = { 0 }, S = 1, innovation = measured;
  for (int i = 0; i < N; i++) {
    for (int j = 0; j < N; j++)
      PHt[i] += P[i][j] * H[j];
    S += H[i] * PHt[i];
    innovation -= H[i] * x[i];
  }
  for (int i = 0; i < N; i++) {
    x[i] += PHt[i] * innovation / S;
    for (int j = 0; j < N; j++)
      P[i][j] -= PHt[i] * PHt[j] / S;
  }
  return innovation * innovation / S;
}

static void
check_update (double prior_scale, int row_count, double tolerance)
{
  static PelRow rows[PEL_NIS_MAX_ROWS];
  PelRandom random = { 11 };
  randomise (&random, prior_scale);
  expect_covariance_of (factor.L, N);
  double x[N] = { 0 }, correction[N], innovations[PEL_NIS_MAX_ROWS], nis = 0;
  pel_rows_clear (rows, PEL_NIS_MAX_ROWS);
  pel_factor_update_begin (&factor);
  for (int m = 0; m < row_count; m++) {
    const int span = 4 + (int) pel_random_below (&random, N - 3);
    double H[N] = { 0 };
    PelRowSum sum;
    pel_sum_clear (&sum);
    for (int i = span - 4; i < span; i++) {
      H[i] = pel_random_normal (&random);
      pel_sum_add (&sum, &factor.L[i], H[i]);
    }
    pel_sum_store (&sum, span, &rows[m]);
    innovations[m] = pel_random_normal (&random);
    pel_factor_update_add (&factor, &rows[m], span, innovations[m]);
    nis += reference_update (H, innovations[m], x);
  }
  if (prior_scale == 1)
    g_assert_cmpfloat_with_epsilon (pel_rows_nis (rows, innovations, row_count, N), nis, 1e-3);
  pel_factor_update_end (&factor, correction);
  assert_covariance (N, tolerance);
  for (int i = 0; i < N; i++)
    g_assert_cmpfloat_with_epsilon (correction[i], x[i], tolerance * sqrt (P[i][i]) + 1e-12);
}

static void
test_update (void)
{
  check_update (1, 0, 1e-6);
  check_update (1, 3, 1e-5);
  check_update (1, PEL_NIS_MAX_ROWS, 1e-4);
}

/* Forming I + AᵀA in float32 would lose the identity altogether here. */
static void
test_update_of_wide_prior (void)
{
  check_update (1e3, 40, 1e-2);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/factor/rebuild", test_rebuild);
  g_test_add_func ("/factor/add-row", test_add_row);
  g_test_add_func ("/factor/update", test_update);
  g_test_add_func ("/factor/update-of-wide-prior", test_update_of_wide_prior);
  return g_test_run ();
}
