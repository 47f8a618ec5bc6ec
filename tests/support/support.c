#include "tests/support/support.h"

char *
test_data_path (const char *relative)
{
  const char *root = g_getenv ("PELORUS_TEST_DATA");
  g_autofree char *path =
      root != NULL ? g_build_filename (root, relative, NULL)
                   : g_test_build_filename (G_TEST_DIST, "../../shared/data", relative, NULL);
  if (g_file_test (path, G_FILE_TEST_EXISTS))
    return g_steal_pointer (&path);
  g_test_skip_printf ("no real data at %s; set PELORUS_TEST_DATA", path);
  return NULL;
}
