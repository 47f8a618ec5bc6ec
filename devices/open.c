/* Chooses the kind of source that a location names. */
#include "devices/formats/error.h"
#include "devices/live/live.h"
#include "devices/recordings/euroc.h"
#include "devices/recordings/mcap-source.h"
#include "devices/recordings/starry-night.h"
#include "devices/simulator/scenario-file.h"

#include <glib/gi18n-lib.h>
#include <string.h>
#include <unistd.h>

/* Only a file named as a rig is connected: a rig can hold a pipeline, and opening what looks like a
 * recording must never run one. */
static PelSource *
open_rig (const char *path, bool may_be_live, GError **error)
{
  g_autofree char *name = g_ascii_strdown (path, -1);
  const bool is_yaml = g_str_has_suffix (name, ".yaml") || g_str_has_suffix (name, ".yml");
  g_autoptr (PelRig) rig = pel_rig_load (path, is_yaml ? error : NULL);
  if (rig != NULL && may_be_live && is_yaml)
    return pel_live_open (rig, error);
  if (rig != NULL && may_be_live)
    pel_format_fail (error, path, 0,
                     _ ("This is a rig file, not a recording. To connect to its devices, give it a "
                        "name that ends in .yaml."));
  else if (rig != NULL)
    pel_format_fail (
        error, path, 0,
        _ ("This is a rig file, not a recording. “pelorus-cli record” records a rig."));
  else if (!is_yaml)
    pel_format_fail (error, path, 0,
                     _ ("This file is not a recording. Give an MCAP file, a folder in the EuRoC "
                        "layout, a rig file or demo:NAME. Archives must be unpacked first."));
  return NULL;
}

static PelSource *
open_location (const char *location, bool may_be_live, GCancellable *cancellable, GError **error)
{
  if (g_str_has_prefix (location, PEL_DEMO_PREFIX))
    return pel_simulator_open_demo (location + strlen (PEL_DEMO_PREFIX), error);
  if (access (location, R_OK) != 0)
    pel_format_fail_errno (error, location, _ ("Cannot open the recording"));
  else if (pel_mcap_source_matches (location))
    return pel_mcap_source_open (location, cancellable, error);
  else if (pel_scenario_file_matches (location))
    return pel_scenario_file_open_source (location, NULL, error);
  else if (pel_starry_night_matches (location))
    return pel_starry_night_open (location, error);
  else if (g_file_test (location, G_FILE_TEST_IS_DIR))
    return pel_euroc_open (location, cancellable, error);
  else
    return open_rig (location, may_be_live, error);
  return NULL;
}

PelSource *
pel_source_open_cancellable (const char *location, GCancellable *cancellable, GError **error)
{
  return open_location (location, true, cancellable, error);
}

PelSource *
pel_source_open_recording (const char *location, GError **error)
{
  return open_location (location, false, NULL, error);
}

PelSource *
pel_source_open (const char *location, GError **error)
{
  return pel_source_open_cancellable (location, NULL, error);
}
