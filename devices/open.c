/* Chooses the kind of source that a location names. */
#include "devices/formats/error.h"
#include "devices/recordings/euroc.h"
#include "devices/recordings/mcap-source.h"
#include "devices/simulator/simulator.h"

#include <glib/gi18n-lib.h>
#include <string.h>
#include <unistd.h>

#define DEMO_PREFIX "demo:"

PelSource *
pel_source_open_cancellable (const char *location, GCancellable *cancellable, GError **error)
{
  if (g_str_has_prefix (location, DEMO_PREFIX))
    return pel_simulator_open_demo (location + strlen (DEMO_PREFIX), error);
  if (access (location, R_OK) != 0)
    pel_format_fail_errno (error, location, _ ("Cannot open the recording"));
  else if (pel_mcap_source_matches (location))
    return pel_mcap_source_open (location, cancellable, error);
  else if (g_file_test (location, G_FILE_TEST_IS_DIR))
    return pel_euroc_open (location, cancellable, error);
  else
    pel_format_fail (
        error, location, 0,
        _ ("This file is not a recording. Give an MCAP file, a folder in the EuRoC layout, or "
           "demo:NAME. Archives must be unpacked first."));
  return NULL;
}

PelSource *
pel_source_open (const char *location, GError **error)
{
  return pel_source_open_cancellable (location, NULL, error);
}
