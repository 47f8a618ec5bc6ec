#include "estimator/math/random.h"
#include "estimator/vision/kernels.h"

#include <glib.h>

#define ROUNDS 150
#define STRIDE ((ptrdiff_t) 224)
#define TILE_FLOATS ((PEL_TILE_SIDE + 1) * PEL_TILE_SIDE)

typedef void (*Check) (const PelKernels *plain, const PelKernels *fast, const uint8_t *pixels,
                       PelRandom *random);

static int
between (PelRandom *random, int low, int high)
{
  return low + (int) pel_random_below (random, (uint32_t) (high - low + 1));
}

static void
check_rows (const PelKernels *plain, const PelKernels *fast, const uint8_t *pixels,
            PelRandom *random)
{
  uint8_t expected[STRIDE], actual[STRIDE];
  const uint8_t *const rows[3] = { pixels, pixels + STRIDE, pixels + 5 * STRIDE };
  const int count = between (random, 1, 100);
  plain->smooth_row (expected, rows, count);
  fast->smooth_row (actual, rows, count);
  g_assert_cmpmem (actual, count, expected, count);
  plain->halve_row (expected, pixels, STRIDE, count);
  fast->halve_row (actual, pixels, STRIDE, count);
  g_assert_cmpmem (actual, count, expected, count);
}

static void
check_scores (const PelKernels *plain, const PelKernels *fast, const uint8_t *pixels,
              PelRandom *random)
{
  static float expected[TILE_FLOATS], actual[TILE_FLOATS];
  const int width = between (random, 1, PEL_TILE_SIDE), height = between (random, 1, PEL_TILE_SIDE);
  const float kappa = (float) MAX (between (random, -24, 24), 0) / 100;
  plain->score_tile (expected, pixels, STRIDE, width, height, kappa);
  fast->score_tile (actual, pixels, STRIDE, width, height, kappa);
  const size_t row_size = width * sizeof (float);
  for (ptrdiff_t y = 0; y < height; y++)
    g_assert_cmpmem (actual + y * PEL_TILE_SIDE, row_size, expected + y * PEL_TILE_SIDE, row_size);
}

static void
check_peaks (const PelKernels *plain, const PelKernels *fast, const uint8_t *pixels,
             PelRandom *random)
{
  static float scores[TILE_FLOATS];
  uint16_t expected[TILE_FLOATS / 4], actual[TILE_FLOATS / 4];
  for (int i = 0; i < TILE_FLOATS; i++)
    scores[i] = (float) (pixels[i] % 16); /* with many ties */
  const int width = between (random, 1, PEL_TILE_SIDE), height = between (random, 1, PEL_TILE_SIDE);
  const float floor = (float) between (random, 0, 15);
  const size_t count = plain->find_peaks (expected, scores, width, height, floor);
  const size_t fast_count = fast->find_peaks (actual, scores, width, height, floor);
  g_assert_cmpmem (actual, fast_count * sizeof actual[0], expected, count * sizeof expected[0]);
}

static void
check_sampling (const PelKernels *plain, const PelKernels *fast, const uint8_t *pixels,
                PelRandom *random)
{
  PelPatch expected, actual;
  const int x = between (random, 0, PEL_SUBPIXELS - 1), y = between (random, 0, PEL_SUBPIXELS - 1);
  plain->sample (&expected, pixels, STRIDE, x, y);
  fast->sample (&actual, pixels, STRIDE, x, y);
  g_assert_cmpmem (&actual, sizeof actual, &expected, sizeof expected);

  const int one = 1 << 16;
  const PelLattice upright = { x << 10, one, 0, y << 10, 0, one };
  plain->sample_affine (&actual, pixels, STRIDE, &upright);
  g_assert_cmpmem (&actual, sizeof actual, &expected, sizeof expected);

  for (int reach = one / 8; reach < 3 * one; reach += one / 2) {
    const PelLattice lattice = {
      between (random, -one, one), between (random, -reach, reach), between (random, -reach, reach),
      between (random, -one, one), between (random, -reach, reach), between (random, -reach, reach),
    };
    plain->sample_affine (&expected, pixels, STRIDE, &lattice);
    fast->sample_affine (&actual, pixels, STRIDE, &lattice);
    g_assert_cmpmem (&actual, sizeof actual, &expected, sizeof expected);
  }
}

static void
check_correlation (const PelKernels *plain, const PelKernels *fast, const uint8_t *pixels,
                   PelRandom *random)
{
  PelGradientPatch expected, actual;
  plain->sample (&expected.value, pixels, STRIDE, between (random, 0, 1), 0);
  actual.value = expected.value;
  plain->differentiate (&expected);
  fast->differentiate (&actual);
  g_assert_cmpmem (&actual, sizeof actual, &expected, sizeof expected);

  const PelPatch *const patches[] = { &expected.value, &expected.dx, &expected.dy };
  for (size_t i = 0; i < G_N_ELEMENTS (patches); i++) {
    int32_t sums[PEL_SUM_COUNT] = { 0 }, fast_sums[PEL_SUM_COUNT] = { 0 };
    plain->correlate (sums, &expected, patches[i]);
    fast->correlate (fast_sums, &expected, patches[i]);
    g_assert_cmpmem (fast_sums, sizeof sums, sums, sizeof sums);
    plain->correlate_affine (sums, &expected, patches[i]);
    fast->correlate_affine (fast_sums, &expected, patches[i]);
    g_assert_cmpmem (fast_sums, sizeof sums, sums, sizeof sums);
  }
}

/* Runs a check on noise, on black and white noise, and on white, which provoke overflow. */
static void
test_equivalence (const void *data)
{
  const PelKernels *fast = pel_kernels_avx2 ();
  if (fast == NULL) {
    g_test_skip ("This processor has no AVX2");
    return;
  }
  const Check check = *(const Check *) data;
  g_autofree uint8_t *pixels = g_malloc (STRIDE * STRIDE);
  PelRandom random = { 1 };
  for (int kind = 0; kind < 3; kind++) {
    for (ptrdiff_t i = 0; i < STRIDE * STRIDE; i++)
      pixels[i] = kind == 0 ? between (&random, 0, 255) : 255 * between (&random, kind - 1, 1);
    for (int round = 0; round < ROUNDS; round++)
      check (pel_kernels_plain (), fast,
             pixels + between (&random, 90, 120) * STRIDE + between (&random, 90, 120), &random);
  }
}

/* On the surface 100 + x y, Sobel gives (8y, 8x): at the saddle both eigenvalues are 6 × 64. */
static void
test_saddle (void)
{
  uint8_t pixels[5][64] = { 0 };
  for (int y = -2; y <= 2; y++)
    for (int x = -2; x <= 2; x++)
      pixels[y + 2][x + 2] = (uint8_t) (100 + x * y);
  const uint8_t *centre = (const uint8_t *) pixels + 2 * sizeof pixels[0] + 2;
  float scores[PEL_TILE_SIDE];
  pel_kernels_plain ()->score_tile (scores, centre, sizeof pixels[0], 1, 1, 0);
  g_assert_cmpfloat (scores[0], ==, 384);
  pel_kernels_plain ()->score_tile (scores, centre, sizeof pixels[0], 1, 1, 0.125F);
  g_assert_cmpfloat (scores[0], ==, 384 * 384 - 0.125 * 768 * 768);
}

int
main (int argc, char **argv)
{
  static const struct {
    const char *path;
    Check check;
  } checks[] = {
    { "/kernels/avx2/rows", check_rows },
    { "/kernels/avx2/scores", check_scores },
    { "/kernels/avx2/peaks", check_peaks },
    { "/kernels/avx2/sampling", check_sampling },
    { "/kernels/avx2/correlation", check_correlation },
  };
  g_test_init (&argc, &argv, NULL);
  for (size_t i = 0; i < G_N_ELEMENTS (checks); i++)
    g_test_add_data_func (checks[i].path, &checks[i].check, test_equivalence);
  g_test_add_func ("/kernels/saddle", test_saddle);
  return g_test_run ();
}
