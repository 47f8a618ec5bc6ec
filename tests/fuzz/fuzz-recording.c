/* Opens the input as a recording, reads it, seeks, and reads again. The targets differ in their
 * seeds. Some of those have their messages outside any chunk, where no checksum hides a change. */
#include "devices/recordings/bag-source.h"
#include "devices/recordings/bag.h"
#include "devices/recordings/loose-files.h"
#include "devices/recordings/loose-source.h"
#include "devices/recordings/video.h"
#include "tests/fuzz/fuzz.h"

#include <glib/gstdio.h>

#define MAX_READS 500

static char *folder, *path;

static void
clean_up (void)
{
  g_unlink (path);
  g_rmdir (folder);
}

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
  /* SQLite needs a file with a name. */
  if (folder == NULL) {
    folder = g_dir_make_tmp ("pelorus-fuzz-XXXXXX", NULL);
    path = g_build_filename (folder, "input", NULL);
    (void) atexit (clean_up);
  }
  if (!g_file_set_contents_full (path, (const char *) data, (gssize) size, 0, 0600, NULL))
    g_error ("cannot store the input");
  /* Videos are GStreamer's to parse. */
  const bool is_log =
      !pel_bag_matches (path) && pel_loose_file_matches (path) && !pel_video_matches (path);
  g_auto (PelOpening) opening = { .location.path = g_strdup (path), .only_describes = true };
  g_autoptr (GError) error = NULL;
  g_autoptr (PelSource) source =
      is_log ? pel_loose_source_open (&opening, &error) : pel_bag_source_open (&opening, &error);
  g_assert ((source == NULL) == (error != NULL));
  if (source == NULL)
    return 0;
  read_some (source);
  pel_source_seek (source, source->info.start_ns / 2 + source->info.end_ns / 2, NULL);
  read_some (source);
  return 0;
}
