/* Gives the input, as a file, to the reader that FUZZ_READER names. */
#include "devices/formats/aircraft-file.h"
#include "devices/formats/map-file.h"
#include "devices/formats/rig-layers.h"
#include "devices/formats/table.h"
#include "devices/recordings/sample-log.h"
#include "devices/simulator/scenario-file.h"
#include "devices/terrain/elevation.h"
#include "tests/fuzz/fuzz.h"

#include <glib/gstdio.h>

static char *folder, *path;

static bool
read_table (GError **error)
{
  static const PelColumn columns[] = { { "time", "time t" }, { "x", "x" } };
  g_autoptr (PelTable) table = pel_table_open (path, columns, G_N_ELEMENTS (columns), error);
  if (table == NULL || !pel_table_expect_steps (table, 0, 1e-3, 1, error))
    return false;
  PelRead read;
  while ((read = pel_table_next (table, NULL)) != PEL_READ_END && read != PEL_READ_FAILED) {
    int64_t time_ns;
    double value;
    if (read == PEL_READ_SAMPLE && pel_table_time (table, 0, &time_ns, NULL)
        && pel_table_numbers (table, 1, 1, &value, NULL))
      g_assert (isfinite (value));
  }
  return true;
}

static bool
read_log (PelSampleKind kind, GError **error)
{
  g_autoptr (PelSampleLog) log = pel_sample_log_open (path, kind, error);
  int64_t last_ns = INT64_MIN;
  for (PelRead read = PEL_READ_SAMPLE;
       log != NULL && read != PEL_READ_END && read != PEL_READ_FAILED;) {
    const PelLogRow *row;
    if ((read = pel_sample_log_next (log, &row, NULL)) == PEL_READ_SAMPLE) {
      g_assert (row->sample.time_ns > last_ns);
      last_ns = row->sample.time_ns;
    }
  }
  return log != NULL;
}

static bool
read_imu_log (GError **error)
{
  return read_log (PEL_SAMPLE_IMU, error);
}

static bool
read_truth (GError **error)
{
  return read_log (PEL_SAMPLE_POSE, error);
}

static bool
read_map (GError **error)
{
  g_autofree PelPriors *priors = g_new0 (PelPriors, 1);
  return pel_map_load (path, priors, error);
}

static bool
read_target (GError **error)
{
  g_autofree PelPriors *priors = g_new0 (PelPriors, 1);
  return pel_target_load (path, priors, error);
}

/* Whatever is accepted can be saved and read again. */
static bool
read_rig (GError **error)
{
  g_autoptr (PelRig) rig = pel_rig_load (path, error);
  if (rig == NULL)
    return false;
  g_autoptr (GString) text = pel_rig_to_text (rig);
  g_autoptr (GError) cause = NULL;
  g_autoptr (PelRig) again = pel_rig_from_text (text->str, "saved", &cause);
  g_assert_no_error (cause);
  return true;
}

static bool
read_scenario (GError **error)
{
  g_autoptr (PelScenarioFile) file = pel_scenario_file_load (path, error);
  g_autoptr (PelSource) source =
      file != NULL ? pel_scenario_file_open (file, 0, 1, false, error) : NULL;
  return source != NULL;
}

static bool
read_aircraft (GError **error)
{
  PelAircraft aircraft;
  return pel_aircraft_load (path, &aircraft, error);
}

static bool
read_elevation (GError **error)
{
  g_autoptr (PelElevation) elevation = pel_elevation_load (path, error);
  if (elevation != NULL)
    pel_elevation_at (elevation, (PelGpsFix){ 0 });
  return elevation != NULL;
}

static const struct {
  const char *name;
  bool (*read) (GError **error);
  bool names_files;
} readers[] = {
  { "aircraft", read_aircraft, false },
  { "calibration", read_rig, true },
  { "elevation", read_elevation, false },
  { "imu-log", read_imu_log, false },
  { "map", read_map, false },
  { "rig", read_rig, true },
  { "scenario", read_scenario, true },
  { "table", read_table, false },
  { "target", read_target, false },
  { "truth", read_truth, false },
};

static void
remove_folder (void)
{
  g_unlink (path);
  g_rmdir (folder);
}

/* Keeps the readers from following a path out of the scratch folder. */
static bool
may_lead_outside (const uint8_t *data, size_t size)
{
  for (size_t i = 0; i < size; i++)
    if (data[i] == '\\'
        || (data[i] == '/' && (i == 0 || !(g_ascii_isalnum (data[i - 1]) || data[i - 1] == '<'))))
      return true;
  return false;
}

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  if (folder == NULL) {
    g_log_set_always_fatal (G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
    if ((folder = g_dir_make_tmp ("pelorus-fuzz-XXXXXX", NULL)) == NULL
        || atexit (remove_folder) != 0)
      g_error ("cannot make a scratch folder");
    path = g_build_filename (folder, "input", NULL);
  }
  size_t i = 0;
  while (!g_str_equal (readers[i].name, FUZZ_READER))
    i++;
  if (readers[i].names_files && may_lead_outside (data, size))
    return 0;
  g_unlink (path);
  if (!g_file_set_contents_full (path, size > 0 ? (const char *) data : "", (gssize) size,
                                 G_FILE_SET_CONTENTS_NONE, 0600, NULL))
    g_error ("cannot store the input");
  g_autoptr (GError) error = NULL;
  const bool is_read = readers[i].read (&error);
  g_assert (is_read == (error == NULL));
  g_assert (is_read || g_utf8_validate (error->message, -1, NULL));
  return 0;
}
