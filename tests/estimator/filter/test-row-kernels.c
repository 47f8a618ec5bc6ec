/* The AVX2 kernels against the plain ones. They differ only by fused rounding. */
#include "estimator/filter/row-kernels.h"
#include "estimator/math/random.h"
#include "tests/support/support.h"

#define SIZE 72

typedef struct {
  _Alignas(32) float triangle[SIZE][SIZE];
  float extra[PEL_FOLD_BATCH][SIZE];
  float weights[SIZE];
} Operands;

typedef enum { COMBINE, DOT, ROTATE, TRANSPOSE, FOLD_UPPER, FOLD_LOWER, SOLVE } Kernel;

static void
run (const PelRowKernels *kernels, Kernel kernel, uint64_t seed, Operands *o)
{
  PelRandom random = { seed };
  const int length = PEL_LANES * (1 + (int) pel_random_below (&random, SIZE / PEL_LANES));
  const int count = 1 + (int) pel_random_below (&random, PEL_FOLD_BATCH);
  float *triangle[SIZE], *extra[PEL_FOLD_BATCH];
  for (int i = 0; i < SIZE; i++) {
    triangle[i] = o->triangle[i];
    extra[i % PEL_FOLD_BATCH] = o->extra[i % PEL_FOLD_BATCH];
    o->weights[i] = (float) pel_random_normal (&random);
    for (int j = 0; j < SIZE; j++) {
      const bool inside = kernel == FOLD_UPPER ? j > i : j < i;
      o->triangle[i][j] = inside ? 0.1F * (float) pel_random_normal (&random) : 0;
      o->extra[i % PEL_FOLD_BATCH][j] = (float) pel_random_normal (&random);
    }
    o->triangle[i][i] = kernel == SOLVE ? 0 : 1;
  }
  const float *const *inputs = (const float *const *) extra;
  switch (kernel) {
  case COMBINE:
    kernels->combine (triangle[0], inputs, o->weights, count, length);
    break;
  case DOT:
    o->triangle[0][0] = kernels->dot (extra[0], extra[1], length);
    break;
  case ROTATE:
    kernels->rotate (extra[0], extra[1], 0.6F, 0.8F, length);
    break;
  case TRANSPOSE:
    kernels->transpose (triangle, length - PEL_LANES, inputs, PEL_LANES);
    g_assert_cmpfloat (o->triangle[2][length - PEL_LANES + 5], ==, o->extra[5][PEL_LANES + 2]);
    break;
  case FOLD_UPPER:
    kernels->fold_upper (triangle, extra, count, 0, length);
    break;
  case FOLD_LOWER:
    kernels->fold_lower (triangle, extra, count, 0, length);
    break;
  case SOLVE:
    kernels->solve (extra, (const float *const *) triangle, o->weights, length);
    break;
  }
}

static void
test_same_as_plain (void)
{
  if (pel_row_kernels () == &pel_row_kernels_plain) {
    g_test_skip ("this processor runs the plain kernels");
    return;
  }
  static Operands plain, fast;
  for (Kernel kernel = COMBINE; kernel <= SOLVE; kernel++)
    for (uint64_t seed = 0; seed < 20; seed++) {
      run (&pel_row_kernels_plain, kernel, seed, &plain);
      run (pel_row_kernels (), kernel, seed, &fast);
      for (int i = 0; i < SIZE; i++)
        for (int j = 0; j < SIZE; j++) {
          g_assert_cmpfloat_with_epsilon (plain.triangle[i][j], fast.triangle[i][j], 1e-4);
          g_assert_cmpfloat_with_epsilon (plain.extra[i % PEL_FOLD_BATCH][j],
                                          fast.extra[i % PEL_FOLD_BATCH][j], 1e-4);
        }
    }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/row-kernels/same-as-plain", test_same_as_plain);
  return g_test_run ();
}
