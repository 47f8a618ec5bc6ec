/* Prints the CPU milliseconds to open a recording, and on average from a seek to the next frame. */
#include "devices/source.h"
#include "estimator/math/random.h"

#include <stdio.h>
#include <time.h>

#define SEEKS 40

/* A video is decoded on other threads. */
static double
process_time_ms (void)
{
  return 1e3 * (double) clock () / CLOCKS_PER_SEC;
}

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;
  const double start_ms = process_time_ms ();
  g_autoptr (PelSource) source =
      argc == 2 ? pel_source_open_recording (argv[1], NULL, &error) : NULL;
  if (source == NULL) {
    g_printerr ("%s\n", error != NULL ? error->message : "Usage: bench-seek RECORDING");
    return 1;
  }
  const double opened_ms = process_time_ms ();
  const PelSourceInfo *info = &source->info;
  PelRandom random = { 1 };
  for (int i = 0; i < SEEKS; i++) {
    const int64_t step_ns = (info->end_ns - info->start_ns) / 1000;
    pel_source_seek (source, info->start_ns + step_ns * pel_random_below (&random, 1000), NULL);
    PelSample sample;
    while (pel_source_read (source, &sample, NULL, NULL) == PEL_READ_SAMPLE
           && sample.kind != PEL_SAMPLE_IMAGE)
      continue;
    pel_sample_clear (&sample);
  }
  printf ("%.1f %.2f\n", opened_ms - start_ms, (process_time_ms () - opened_ms) / SEEKS);
  return 0;
}
