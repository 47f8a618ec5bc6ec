#include "devices/recordings/starry-night.h"

#include "devices/formats/calibration-yaml.h"
#include "devices/formats/table.h"

#include <glib/gi18n-lib.h>
#include <string.h>

#define MAX_ROWS 2000000
#define MAX_SIDE_PX 8192
/* The files give no resolution, so it is twice the principal point, to the nearest of these. */
#define SIZE_STEP_PX 32
#define DOT_RADIUS_PX 2

/* A row of either table: its time, then its other columns. */
typedef struct {
  int64_t time_ns;
  double values[6];
} Row;

typedef struct {
  PelSource source;
  GArray *poses, *detections; /* of Row, in time order */
  guint next_pose, next_detection;
  bool image_is_due;
} StarryNight;

bool
pel_starry_night_matches (const char *folder)
{
  g_autofree char *path = g_build_filename (folder, "observations.csv", NULL);
  return g_file_test (path, G_FILE_TEST_IS_REGULAR);
}

static bool
read_rows (const char *folder, const char *name, const PelColumn *columns, int count,
           bool may_repeat, GArray *rows, GError **error)
{
  g_autofree char *path = g_build_filename (folder, name, NULL);
  g_autoptr (PelTable) table = pel_table_open (path, columns, count, error);
  PelRead read = PEL_READ_FAILED;
  while (table != NULL && (read = pel_table_next (table, error)) == PEL_READ_SAMPLE) {
    Row row = { 0 };
    if (!pel_table_time (table, 0, &row.time_ns, error)
        || !pel_table_numbers (table, 1, count - 1, row.values, error))
      return false;
    if (rows->len > 0
        && row.time_ns < g_array_index (rows, Row, rows->len - 1).time_ns + !may_repeat)
      return pel_format_fail (error, path, pel_table_line (table),
                              _ ("The times must rise. Sort the rows."));
    if (rows->len == MAX_ROWS
        || vec3_norm (vec3_load (row.values)) + vec3_norm (vec3_load (row.values + 3))
               > PEL_MAX_COORDINATE_M)
      return pel_format_fail (error, path, pel_table_line (table),
                              _ ("The row's numbers are too large, or there are too many rows."));
    g_array_append_val (rows, row);
  }
  return read == PEL_READ_END;
}

static bool
read_lens (PelYaml root, PelCamera *camera, GError **error)
{
  static const char *const keys[] = { "fu", "fv", "cu", "cv" };
  double *const values_px[] = { &camera->fx_px, &camera->fy_px, &camera->cx_px, &camera->cy_px };
  for (size_t i = 0; i < G_N_ELEMENTS (keys); i++) {
    const PelYaml yaml = pel_yaml_get (root, keys[i]);
    if (!pel_yaml_number (yaml, values_px[i], error))
      return false;
    if (*values_px[i] < SIZE_STEP_PX || *values_px[i] > (i < 2 ? 10.0 : 0.5) * MAX_SIDE_PX)
      return pel_yaml_fail (yaml, error, _ ("“%s” must be in pixels."), keys[i]);
  }
  camera->width_px = SIZE_STEP_PX * (int) round (2 * camera->cx_px / SIZE_STEP_PX);
  camera->height_px = SIZE_STEP_PX * (int) round (2 * camera->cy_px / SIZE_STEP_PX);
  return true;
}

/* The rig takes the corner noise that the calibration states. */
static bool
read_calibration (const char *folder, PelSourceInfo *info, GError **error)
{
  g_autofree char *path = g_build_filename (folder, "calibration.json", NULL);
  g_autoptr (PelYamlFile) file = pel_yaml_file_load (path, error);
  if (file == NULL)
    return false;
  const PelYaml root = pel_yaml_root (file);
  PelCalibration *calibration = &info->calibration;
  Mat3 R_cam_from_body;
  double variances_px2[4];
  if (!pel_yaml_check_map (root, NULL, error) || !read_lens (root, &calibration->camera, error)
      || !pel_yaml_rotation (pel_yaml_get (root, "C_c_v"), &R_cam_from_body, error)
      || !pel_yaml_position (pel_yaml_get (root, "rho_v_c_v"), &calibration->T_body_from_cam.t_m,
                             error)
      || !pel_yaml_numbers (pel_yaml_get (root, "y_var"), 2, 4, variances_px2, error))
    return false;
  calibration->T_body_from_cam.R = mat3_transpose (R_cam_from_body);
  calibration->imu_noise = PEL_IMU_NOISE_TYPICAL;
  info->has_calibration = true;
  info->rig = pel_rig_new (&(const PelSettings){ .calibration = *calibration },
                           pel_method_find ("map", NULL));
  pel_settings_set (&info->rig->settings, PEL_PARAM_PIXEL_NOISE,
                    sqrt (fmax (fmax (variances_px2[0], variances_px2[1]), 0)));
  return true;
}

static void
add_detection (PelImage *image, uint32_t id, double u_px, double v_px)
{
  PelFeatures *features = image->features;
  if (features->count == PEL_MAX_FEATURES)
    return;
  features->items[features->count++] =
      (PelFeature){ .id = id, .u_px = (float) u_px, .v_px = (float) v_px };
  const int u = (int) lround (u_px), v = (int) lround (v_px);
  for (int y = MAX (v - DOT_RADIUS_PX, 0); y <= MIN (v + DOT_RADIUS_PX, image->height_px - 1); y++)
    for (int x = MAX (u - DOT_RADIUS_PX, 0); x <= MIN (u + DOT_RADIUS_PX, image->width_px - 1); x++)
      image->pixels[y * image->stride + x] = UINT8_MAX;
}

/* Each detection is a track of its own, and the picture only illustrates them. */
static PelImage *
make_image (StarryNight *self, int64_t time_ns)
{
  const PelCamera *camera = &self->source.info.calibration.camera;
  PelImage *image = pel_image_new (camera->width_px, camera->height_px);
  image->features = g_new0 (PelFeatures, 1);
  image->features->time_ns = time_ns;
  for (; self->next_detection < self->detections->len; self->next_detection++) {
    const Row *row = &g_array_index (self->detections, Row, self->next_detection);
    if (row->time_ns > time_ns)
      break;
    if (row->time_ns == time_ns)
      add_detection (image, self->next_detection + 1, row->values[0], row->values[1]);
  }
  return image;
}

static PelRead
read_sample (PelSource *source, PelSample *sample, GCancellable *cancellable, GError **error)
{
  StarryNight *self = (StarryNight *) source;
  if (self->next_pose == self->poses->len)
    return PEL_READ_END;
  const Row *row = &g_array_index (self->poses, Row, self->next_pose);
  *sample = (PelSample){ .kind = self->image_is_due ? PEL_SAMPLE_IMAGE : PEL_SAMPLE_POSE,
                         .time_ns = row->time_ns };
  if (self->image_is_due)
    sample->image = make_image (self, row->time_ns);
  else
    sample->T_world_from_body =
        (PelPose){ so3_exp (vec3_load (row->values + 3)), vec3_load (row->values) };
  self->next_pose += self->image_is_due;
  self->image_is_due = !self->image_is_due;
  return PEL_READ_SAMPLE;
}

static bool
seek (PelSource *source, int64_t time_ns, GError **error)
{
  StarryNight *self = (StarryNight *) source;
  self->next_pose = self->next_detection = 0;
  self->image_is_due = false;
  while (self->next_pose < self->poses->len
         && g_array_index (self->poses, Row, self->next_pose).time_ns < time_ns)
    self->next_pose++;
  return true;
}

static void
finalize (PelSource *source)
{
  StarryNight *self = (StarryNight *) source;
  g_array_unref (self->poses);
  g_array_unref (self->detections);
}

PelSource *
pel_starry_night_open (const char *folder, GError **error)
{
  static const PelSourceClass class = { read_sample, seek, finalize };
  static const PelColumn pose_columns[] = { { "t", "t time" },
                                            { "gt_x", "gtx" },
                                            { "gt_y", "gty" },
                                            { "gt_z", "gtz" },
                                            { "gt_theta_x", "gtthetax" },
                                            { "gt_theta_y", "gtthetay" },
                                            { "gt_theta_z", "gtthetaz" } };
  static const PelColumn detection_columns[] = { { "t", "t time" },
                                                 { "u_left", "uleft u" },
                                                 { "v_left", "vleft v" } };
  StarryNight *self = g_new0 (StarryNight, 1);
  g_autoptr (PelSource) source = &self->source;
  PelSourceInfo *info = &source->info;
  source->class = &class;
  self->poses = g_array_new (false, false, sizeof (Row));
  self->detections = g_array_new (false, false, sizeof (Row));
  if (!read_calibration (folder, info, error)
      || !read_rows (folder, "motion.csv", pose_columns, G_N_ELEMENTS (pose_columns), false,
                     self->poses, error)
      || !read_rows (folder, "observations.csv", detection_columns,
                     G_N_ELEMENTS (detection_columns), true, self->detections, error))
    return NULL;
  g_autofree char *whole = g_canonicalize_filename (folder, NULL);
  info->name = g_filename_display_basename (whole);
  info->format = g_strdup (_ ("Starry Night folder"));
  info->inputs = PEL_INPUT (PEL_SAMPLE_IMAGE) | PEL_INPUT (PEL_SAMPLE_POSE);
  info->frame_count = self->poses->len;
  info->start_ns = g_array_index (self->poses, Row, 0).time_ns;
  info->end_ns = g_array_index (self->poses, Row, self->poses->len - 1).time_ns;
  if (info->frame_count > 1)
    info->camera_hz =
        (double) (info->frame_count - 1) / pel_seconds (info->end_ns - info->start_ns);
  return g_steal_pointer (&source);
}
