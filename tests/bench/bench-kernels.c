/* Times every vision kernel in every table that this processor runs. */
#include "estimator/math/random.h"
#include "estimator/vision/kernels.h"
#include "tests/bench/cpu-time.h"

#include <glib.h>

#define STRIDE ((ptrdiff_t) 832)
#define ROW_PX 752
#define TILE_PX 64
#define BATCHES 7
#define CALLS 1000

typedef enum {
  SMOOTH,
  HALVE,
  SHI_TOMASI,
  HARRIS,
  PEAKS,
  SAMPLE,
  SAMPLE_AFFINE,
  DIFFERENTIATE,
  CORRELATE,
  CORRELATE_AFFINE,
  JOB_COUNT,
} Job;

static const char *const job_names[JOB_COUNT] = {
  "smooth_row, 752 px", "halve_row, 376 px", "score_tile, Shi-Tomasi",
  "score_tile, Harris", "find_peaks",        "sample",
  "sample_affine",      "differentiate",     "correlate",
  "correlate_affine",
};

typedef struct {
  PelGradientPatch reference;
  PelPatch patch;
  uint8_t pixels[(TILE_PX + 8) * STRIDE], row[STRIDE];
  float scores[(PEL_TILE_SIDE + 1) * PEL_TILE_SIDE];
  uint16_t peaks[PEL_TILE_SIDE * PEL_TILE_SIDE / 4];
  int32_t sums[PEL_SUM_COUNT];
} Buffers;

static void
run (const PelKernels *kernels, Job job, Buffers *b)
{
  static const PelLattice lattice = { 20000, 70000, -6000, 40000, 6000, 70000 };
  const uint8_t *p = b->pixels + 2 * STRIDE + 8;
  switch (job) {
  case SMOOTH:
    kernels->smooth_row (b->row, (const uint8_t *const[]){ p, p + STRIDE, p + 2 * STRIDE }, ROW_PX);
    break;
  case HALVE:
    kernels->halve_row (b->row, p, STRIDE, ROW_PX / 2);
    break;
  case SHI_TOMASI:
  case HARRIS:
    kernels->score_tile (b->scores, p, STRIDE, TILE_PX, TILE_PX, job == HARRIS ? 0.04F : 0);
    break;
  case PEAKS:
    kernels->find_peaks (b->peaks, b->scores, TILE_PX, TILE_PX, 0);
    break;
  case SAMPLE:
    kernels->sample (&b->reference.value, p, STRIDE, 21, 40);
    break;
  case SAMPLE_AFFINE:
    kernels->sample_affine (&b->patch, p, STRIDE, &lattice);
    break;
  case DIFFERENTIATE:
    kernels->differentiate (&b->reference);
    break;
  case CORRELATE:
    kernels->correlate (b->sums, &b->reference, &b->patch);
    break;
  default:
    kernels->correlate_affine (b->sums, &b->reference, &b->patch);
  }
}

static double
best_time_ns (const PelKernels *kernels, Job job, Buffers *buffers)
{
  double best_ms = INFINITY;
  for (int batch = 0; batch < BATCHES; batch++) {
    const double start_ms = cpu_time_ms ();
    for (int i = 0; i < CALLS; i++)
      run (kernels, job, buffers);
    best_ms = fmin (best_ms, cpu_time_ms () - start_ms);
  }
  return best_ms * 1e6 / CALLS;
}

int
main (void)
{
  static Buffers buffers;
  PelRandom random = { 1 };
  for (size_t i = 0; i < sizeof buffers.pixels; i++)
    buffers.pixels[i] = (uint8_t) pel_random_next (&random);

  const PelKernels *plain = pel_kernels_plain (), *best = pel_kernels_best ();
  g_print ("%-24s %9s %9s %9s\n", "ns per call", plain->name, best->name, "speed-up");
  for (Job job = 0; job < JOB_COUNT; job++) {
    const double plain_ns = best_time_ns (plain, job, &buffers);
    const double best_ns = best_time_ns (best, job, &buffers);
    g_print ("%-24s %9.0f %9.0f %9.1f\n", job_names[job], plain_ns, best_ns, plain_ns / best_ns);
  }
  return 0;
}
