#include "devices/recordings/loose-files.h"

#include "devices/formats/error.h"
#include "devices/recordings/folder.h"
#include "devices/recordings/photographs.h"
#include "devices/recordings/sample-log.h"
#include "devices/recordings/sensor-log.h"
#include "devices/recordings/video.h"

#include <glib/gi18n-lib.h>

#define MAX_EXAMINED 1000
#define PROOF_ROWS 20
#define CAMERA PEL_FITS (PEL_CHOOSE_CAMERA)
#define IMU PEL_FITS (PEL_CHOOSE_IMU)
#define TRUTH PEL_FITS (PEL_CHOOSE_TRUTH)

/* A table of poses has as many numbers, but they do not measure gravity. */
static bool
measures_gravity (const char *path)
{
  g_autoptr (PelSampleLog) log = pel_sample_log_open (path, PEL_SAMPLE_IMU, NULL);
  int votes = 0;
  for (int i = 0; log != NULL && i < PROOF_ROWS; i++) {
    const PelLogRow *row;
    g_autoptr (GError) error = NULL;
    const PelRead read = pel_sample_log_next (log, &row, &error);
    if (read == PEL_READ_SAMPLE)
      votes +=
          fabs (log2 (vec3_norm (row->sample.imu.accel_mps2) / PEL_GRAVITY_MPS2)) < 1.5 ? 1 : -1;
    else if (read != PEL_READ_SKIPPED)
      break;
  }
  return votes > 0;
}

/* Returns what it is, for people, and sets what it fits; or returns NULL. */
static const char *
classify (const char *path, unsigned *fits)
{
  *fits = CAMERA;
  if (!g_file_test (path, G_FILE_TEST_IS_REGULAR)) {
    g_autoptr (GPtrArray) images = pel_photographs_list (path);
    return images != NULL ? _ ("images") : NULL;
  }
  if (pel_video_matches (path))
    return _ ("video");
  PelSensorLog log;
  if (pel_sensor_log_detect (path, &log)) {
    *fits = log.protocol->kinds & PEL_INPUT (PEL_SAMPLE_IMU) ? IMU : 0;
    return pel_sensor_log_format (&log);
  }
  /* A name is believed, so that a table with a fault gets its own error. Poses are only the truth
   * if named so: a result of ours may lie there too. */
  const bool is_table = pel_path_is_named (path, "*.csv *.tsv *.txt *.tum");
  *fits = TRUTH;
  if (is_table && pel_path_is_named (path, "*truth* gt.* gt_* *_gt.* *mocap* *vicon*"))
    return _ ("table of poses");
  *fits = IMU;
  return (is_table && pel_path_is_named (path, "imu.* imu0.*"))
                 || (!pel_path_is_named (path, "*.yaml *.yml") && measures_gravity (path))
             ? _ ("IMU table")
             : NULL;
}

bool
pel_loose_file_matches (const char *path)
{
  unsigned fits;
  return g_file_test (path, G_FILE_TEST_IS_REGULAR) && classify (path, &fits) != NULL
         && fits != TRUTH;
}

typedef struct {
  PelOpening *opening;
  PelLooseFiles *files;
  GPtrArray *paths; /* of the opening's entries */
} Search;

static void
add (Search *search, const char *path, const char *type, unsigned fits)
{
  g_autofree char *whole = g_canonicalize_filename (path, NULL);
  g_autofree char *name = g_path_get_basename (whole);
  pel_opening_list (search->opening, name, type, -1, fits);
  g_ptr_array_add (search->paths, g_strdup (path));
}

static bool
has_stem (const char *path, const char *stem)
{
  g_autofree char *own = pel_path_stem (path);
  return g_str_has_prefix (own, stem) && !g_ascii_isalnum (own[strlen (stem)]);
}

/* Lists what fits one of `wanted`, and has the stem if that is given. Returns what it found. */
static unsigned
look_in (Search *search, const char *folder, unsigned wanted, const char *stem)
{
  g_autoptr (GPtrArray) paths = pel_folder_list (folder);
  unsigned found = 0;
  for (guint i = 0, examined = 0; i < paths->len && examined < MAX_EXAMINED; i++) {
    const char *path = paths->pdata[i];
    if (pel_path_is_named (path, "*.png *.jpg *.jpeg") || (stem != NULL && !has_stem (path, stem))
        || (!(wanted & CAMERA) && g_file_test (path, G_FILE_TEST_IS_DIR))
        || g_cancellable_is_cancelled (search->opening->cancellable))
      continue;
    examined++;
    unsigned fits;
    const char *type = classify (path, &fits);
    if (type == NULL) {
      g_ptr_array_add (search->files->others, g_strdup (path));
    } else if (fits & wanted) {
      add (search, path, type, fits);
      found |= fits;
    }
  }
  return found;
}

/* Its own log is the one inside it, else one named like it, else any beside it. */
static void
look_around_camera (Search *search, const char *path, unsigned wanted)
{
  g_autofree char *stem = pel_path_stem (path);
  wanted &= ~look_in (search, path, wanted, NULL);
  const PelLocation *location = &search->opening->location;
  if (location->choices[PEL_CHOOSE_IMU] == NULL && location->choices[PEL_CHOOSE_TRUTH] == NULL)
    wanted &= ~look_in (search, search->files->folder, wanted, stem);
  look_in (search, search->files->folder, wanted, NULL);
}

static void
look_around (Search *search, unsigned wanted)
{
  PelLooseFiles *files = search->files;
  const char *path = search->opening->location.path;
  unsigned fits;
  const char *type = classify (path, &fits);
  /* A folder with a few snapshots beside its video is not itself the camera. */
  if (g_file_test (path, G_FILE_TEST_IS_DIR)) {
    const unsigned found = look_in (search, path, CAMERA, NULL);
    g_ptr_array_set_size (files->others, 0);
    if (type == NULL || found != 0) {
      files->folder = g_strdup (path);
      look_in (search, path, wanted, NULL);
      return;
    }
  }
  g_autofree char *whole = g_canonicalize_filename (path, NULL), *stem = pel_path_stem (path);
  files->folder = g_path_get_dirname (g_file_test (path, G_FILE_TEST_IS_DIR) ? whole : path);
  /* A log of fixes alone takes the IMU's place too. */
  add (search, path, type != NULL ? type : "?", fits == CAMERA ? CAMERA : IMU);
  if (fits == CAMERA)
    look_around_camera (search, whole, wanted);
  else
    look_in (search, files->folder, CAMERA | TRUTH, stem);
}

bool
pel_loose_files_find (PelLooseFiles *files, PelOpening *opening, PelSourceInfo *info,
                      GError **error)
{
  g_autoptr (GPtrArray) paths = g_ptr_array_new_with_free_func (g_free);
  Search search = { opening, files, paths };
  files->others = g_ptr_array_new_with_free_func (g_free);
  opening->lists_files = true;
  const char *imu_path = opening->location.choices[PEL_CHOOSE_IMU_FILE];
  if (imu_path != NULL) {
    unsigned fits;
    const char *type = classify (imu_path, &fits);
    add (&search, imu_path, type != NULL ? type : _ ("IMU table"), IMU);
  }
  look_around (&search, imu_path != NULL ? TRUTH : IMU | TRUTH);
  if (g_cancellable_set_error_if_cancelled (opening->cancellable, error))
    return false;
  for (PelChoose choose = 0; choose < PEL_CHOOSE_TOPIC_COUNT; choose++) {
    int index;
    if (!pel_opening_choose (opening, choose, info, &index, error))
      return false;
    files->chosen[choose] = index >= 0 ? g_strdup (paths->pdata[index]) : NULL;
  }
  const char *camera = files->chosen[PEL_CHOOSE_CAMERA];
  if (camera != NULL && !g_str_equal (camera, opening->location.path))
    look_in (&search, camera, 0, NULL); /* for its stamps */
  return camera != NULL || files->chosen[PEL_CHOOSE_IMU] != NULL
         || pel_format_fail (
             error, opening->location.path, 0,
             _ ("This folder is not a recording. Choose one that holds cam0/data.csv "
                "and imu0/data.csv, directly or in mav0; a ROS 2 bag's folder; or one "
                "with a video or images and an IMU log. Give any other bag as a file."));
}

void
pel_loose_files_clear (PelLooseFiles *files)
{
  g_free (files->folder);
  for (PelChoose choose = 0; choose < PEL_CHOOSE_TOPIC_COUNT; choose++)
    g_free (files->chosen[choose]);
  g_clear_pointer (&files->others, g_ptr_array_unref);
}
