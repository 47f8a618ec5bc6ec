/* Chooses the kind of source that a location names. */
#include "devices/formats/error.h"
#include "devices/formats/rig-layers.h"
#include "devices/live/live.h"
#include "devices/recordings/bag-source.h"
#include "devices/recordings/bag.h"
#include "devices/recordings/euroc.h"
#include "devices/recordings/loose-files.h"
#include "devices/recordings/loose-source.h"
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
  const char *format = pel_rig_foreign_format (path);
  if (format != NULL) {
    pel_format_fail (error, path, 0,
                     _ ("This is a calibration (%s), not a recording. Give it with --rig."),
                     _ (format));
    return NULL;
  }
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
                     _ ("This file is not a recording. Give an MCAP file, a ROS bag, a EuRoC "
                        "folder, a video, an IMU table, a MAVLink log, a rig file or demo:NAME. "
                        "Archives must be unpacked first."));
  return NULL;
}

/* These have nothing to choose. */
static PelSource *
open_other (const PelOpening *opening, bool may_be_live, GError **error)
{
  const char *path = opening->location.path;
  if (!pel_opening_check_unused (opening, 0, error))
    return NULL;
  if (g_str_has_prefix (path, PEL_DEMO_PREFIX))
    return pel_simulator_open_demo (path + strlen (PEL_DEMO_PREFIX), error);
  if (pel_scenario_file_matches (path))
    return pel_scenario_file_open_source (path, NULL, error);
  if (pel_starry_night_matches (path))
    return pel_starry_night_open (path, error);
  return open_rig (path, may_be_live, error);
}

static PelSource *
open_by_content (PelOpening *opening, bool may_be_live, GError **error)
{
  const char *path = opening->location.path;
  if (g_str_has_prefix (path, PEL_DEMO_PREFIX))
    return open_other (opening, may_be_live, error);
  if (access (path, R_OK) != 0) {
    pel_format_fail_errno (error, path, _ ("Cannot open the recording"));
    return NULL;
  }
  if (pel_bag_matches (path))
    return pel_bag_source_open (opening, error);
  const bool is_folder = g_file_test (path, G_FILE_TEST_IS_DIR);
  if (is_folder ? pel_starry_night_matches (path) : !pel_loose_file_matches (path))
    return open_other (opening, may_be_live, error);
  return pel_euroc_matches (path) ? pel_euroc_open (opening, error)
                                  : pel_loose_source_open (opening, error);
}

static PelSource *
open_location (const char *location, bool may_be_live, GCancellable *cancellable, GError **error)
{
  g_auto (PelOpening) opening = { .cancellable = cancellable };
  pel_location_parse (&opening.location, location);
  return open_by_content (&opening, may_be_live, error);
}

PelSource *
pel_source_describe (const char *location, PelContents *contents, GCancellable *cancellable,
                     GError **error)
{
  g_auto (PelOpening) opening = { .cancellable = cancellable, .only_describes = true };
  pel_location_parse (&opening.location, location);
  PelSource *source = open_by_content (&opening, false, error);
  *contents = opening.contents;
  opening.contents = (PelContents){ 0 };
  return source;
}

bool
pel_source_file_is_recording (const char *path)
{
  return pel_bag_matches (path) || pel_loose_file_matches (path);
}

PelSource *
pel_source_open_cancellable (const char *location, GCancellable *cancellable, GError **error)
{
  return open_location (location, true, cancellable, error);
}

PelSource *
pel_source_open_recording (const char *location, GCancellable *cancellable, GError **error)
{
  return open_location (location, false, cancellable, error);
}

PelSource *
pel_source_open (const char *location, GError **error)
{
  return pel_source_open_cancellable (location, NULL, error);
}
