/* Opens the input as a recording, reads it, seeks, and reads again. Two of the seeds are the
 * golden recording's first messages outside any chunk, where no checksum hides a change. */
#include "devices/recordings/mcap-source.h"
#include "tests/fuzz/fuzz.h"

#include <sys/mman.h>
#include <unistd.h>

#define MAX_READS 500

static void
read_some (PelSource *source)
{
  PelRead read = PEL_READ_SAMPLE;
  for (int i = 0; i < MAX_READS && read != PEL_READ_END && read != PEL_READ_FAILED; i++) {
    g_auto (PelSample) sample = { 0 };
    g_autoptr (GError) error = NULL;
    read = pel_source_read (source, &sample, NULL, &error);
    g_assert ((error != NULL) == (read == PEL_READ_SKIPPED || read == PEL_READ_FAILED));
  }
}

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  g_log_set_always_fatal (G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
  const int fd = memfd_create ("input", MFD_CLOEXEC);
  if (fd < 0 || write (fd, data, size) != (ssize_t) size)
    g_error ("cannot store the input");
  g_autofree char *path = g_strdup_printf ("/proc/self/fd/%d", fd);
  g_autoptr (GError) error = NULL;
  g_autoptr (PelSource) source = pel_mcap_source_open (path, NULL, &error);
  close (fd);
  g_assert ((source == NULL) == (error != NULL));
  if (source == NULL)
    return 0;
  read_some (source);
  pel_source_seek (source, source->info.start_ns / 2 + source->info.end_ns / 2, NULL);
  read_some (source);
  return 0;
}
