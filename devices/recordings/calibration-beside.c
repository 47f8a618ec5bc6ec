#include "devices/recordings/calibration-beside.h"

#include "devices/formats/rig-layers.h"
#include "devices/recordings/folder.h"

#include <glib/gi18n-lib.h>

#define GEOMETRY (PEL_RIG_LENS | PEL_RIG_MOUNTING)
#define MAX_FILES 32

GPtrArray *
pel_calibrations_in (const char *folder)
{
  g_autoptr (GPtrArray) entries = pel_folder_list (folder);
  GPtrArray *paths = g_ptr_array_new_with_free_func (g_free);
  for (guint i = 0; i < entries->len; i++)
    if (pel_path_is_named (entries->pdata[i], "*.yaml *.yml")
        && !pel_path_is_named (entries->pdata[i], "metadata.yaml")
        && g_file_test (entries->pdata[i], G_FILE_TEST_IS_REGULAR))
      g_ptr_array_add (paths, g_steal_pointer (&entries->pdata[i]));
  return paths;
}

static bool
is_named_after (const char *path, const char *stem)
{
  static const char *const tags[] = { "camchain", "camchain-imucam", "imu" };
  g_autofree char *name = pel_path_stem (path);
  bool matches = g_str_equal (name, stem);
  for (size_t i = 0; i < G_N_ELEMENTS (tags); i++) {
    g_autofree char *before = g_strconcat (tags[i], "-", stem, NULL);
    g_autofree char *after = g_strconcat (stem, "-", tags[i], NULL);
    matches |= g_str_equal (name, before) || g_str_equal (name, after);
  }
  return matches;
}

GPtrArray *
pel_calibrations_named_after (const char *path)
{
  g_autofree char *folder = g_path_get_dirname (path), *stem = pel_path_stem (path);
  GPtrArray *paths = pel_calibrations_in (folder);
  for (guint i = paths->len; i-- > 0;)
    if (!is_named_after (paths->pdata[i], stem))
      g_ptr_array_remove_index (paths, i);
  return paths;
}

static void
free_rig (void *rig)
{
  pel_rig_free (rig);
}

static int
by_fewer_parts (const void *a, const void *b)
{
  return __builtin_popcount ((*(const PelRig *const *) a)->parts)
         - __builtin_popcount ((*(const PelRig *const *) b)->parts);
}

static void
overlay_calibration (const PelRig *from, PelSettings *settings)
{
  g_autofree PelRig *bare = g_new0 (PelRig, 1);
  bare->parts = from->parts;
  bare->settings.calibration = from->settings.calibration;
  pel_rig_overlay (bare, settings);
}

void
pel_calibrations_merge (const GPtrArray *paths, PelRig *rig, PelSourceInfo *info)
{
  g_autoptr (GPtrArray) found = g_ptr_array_new_with_free_func (free_rig);
  for (guint i = 0; i < MIN (paths->len, MAX_FILES); i++) {
    g_autoptr (GError) error = NULL;
    g_autoptr (PelRig) loaded = pel_rig_load (paths->pdata[i], &error);
    if (loaded != NULL && loaded->parts != 0)
      g_ptr_array_add (found, g_steal_pointer (&loaded));
    else if (error != NULL
             && (paths->len == 1
                 || pel_path_is_named (paths->pdata[i], "*cam* *calib* *imu* *rig*")))
      pel_source_info_warn (info, _ ("A calibration is not used. %s"), error->message);
  }
  /* The fuller file wins, as Kalibr's camera-IMU result does over its camera's alone. */
  g_ptr_array_sort (found, by_fewer_parts);
  for (guint i = 0; i < found->len; i++)
    for (guint j = 0; j < i; j++) {
      const PelRig *one = found->pdata[j], *other = found->pdata[i];
      if (one->parts == other->parts) {
        pel_source_info_warn (info,
                              _ ("Both %s and %s could be the calibration. Give one with --rig."),
                              one->path, other->path);
        return;
      }
    }
  for (guint i = 0; i < found->len; i++)
    pel_rig_lay_over (rig, found->pdata[i]);
  pel_rig_fit_size (rig, info->width_px, info->height_px);
  for (char **warning = rig->warnings; warning != NULL && *warning != NULL; warning++)
    pel_source_info_warn (info, "%s", *warning);
}

void
pel_calibration_adopt (PelSourceInfo *info, const PelRig *rig)
{
  g_autofree PelSettings *settings = g_new0 (PelSettings, 1);
  settings->calibration = info->calibration;
  overlay_calibration (rig, settings);
  info->calibration = settings->calibration;
  info->has_calibration |= (rig->parts & GEOMETRY) == GEOMETRY;
  if (rig->path != NULL && (rig->parts & PEL_RIG_LENS)) {
    g_free (info->calibration_path);
    info->calibration_path = g_strdup (rig->path);
    info->calibration_line = rig->resolution_line;
  }
  /* A rig file can then add just the part that is missing. */
  if (!info->has_calibration && (rig->parts & GEOMETRY) != 0 && info->rig == NULL) {
    info->rig = pel_rig_new (settings, NULL);
    info->rig->parts = rig->parts;
  }
}
