/* A real locale with a decimal comma, which few machines have installed. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#define TEST_GERMAN "de_DE.UTF-8"

/* Generates it in `folder` and points LOCPATH there. Where that cannot be done, marks the test as
 * skipped and returns false. */
static inline bool
test_make_german (const char *folder)
{
  g_autofree char *whole = g_canonicalize_filename (folder, NULL);
  g_autofree char *target = g_build_filename (whole, TEST_GERMAN, NULL);
  const char *command[] = { "localedef", "-i", "de_DE", "-f", "UTF-8", target, NULL };
  int status = 0;
  if (g_spawn_sync (NULL, (char **) command, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, NULL, NULL,
                    &status, NULL)
      && status == 0)
    return g_setenv ("LOCPATH", whole, true);
  g_test_skip ("localedef cannot make " TEST_GERMAN "; install the package “locales”");
  return false;
}
