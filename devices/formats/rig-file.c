#include "devices/formats/rig-file.h"

#include "devices/camera/camera-address.h"
#include "devices/formats/atomic-file.h"
#include "devices/formats/foreign-rig.h"
#include "devices/formats/opencv-xml.h"
#include "devices/formats/rig-devices-yaml.h"
#include "devices/formats/rig-file-yaml.h"
#include "devices/formats/rig-layers.h"
#include "devices/formats/rig-priors.h"
#include "devices/formats/yaml-write.h"
#include "estimator/text.h"

#include <glib/gi18n-lib.h>

#define MIN_FOV_DEG 1.0
#define MAX_FOV_DEG 179.0

static const struct {
  PelRigPart part;
  const char *key, *unit;
  size_t offset;
} noises[] = {
  { PEL_RIG_GYRO_NOISE, "gyro_noise", "rad/s/√Hz", offsetof (PelImuNoise, gyro_radps_rthz) },
  { PEL_RIG_ACCEL_NOISE, "accel_noise", "m/s²/√Hz", offsetof (PelImuNoise, accel_mps2_rthz) },
  { PEL_RIG_GYRO_WALK, "gyro_walk", "rad/s²/√Hz", offsetof (PelImuNoise, gyro_walk_radps2_rthz) },
  { PEL_RIG_ACCEL_WALK, "accel_walk", "m/s³/√Hz", offsetof (PelImuNoise, accel_walk_mps3_rthz) },
};

#define NOISE(settings, i)                                                                         \
  G_STRUCT_MEMBER (double, &(settings)->calibration.imu_noise, noises[i].offset)

PelRig *
pel_rig_new (const PelSettings *settings, const PelMethod *method)
{
  PelRig *rig = g_new (PelRig, 1);
  *rig = (PelRig){ .parts = PEL_RIG_ALL_PARTS, .settings = *settings, .method = method };
  return rig;
}

PelRig *
pel_rig_copy (const PelRig *rig)
{
  PelRig *copy = g_memdup2 (rig, sizeof *rig);
  copy->path = g_strdup (rig->path);
  copy->devices = pel_rig_devices_copy (&rig->devices);
  copy->warnings = g_strdupv (rig->warnings);
  return copy;
}

void
pel_rig_free (PelRig *rig)
{
  g_free (rig->path);
  g_strfreev (rig->warnings);
  pel_rig_devices_clear (&rig->devices);
  g_free (rig);
}

void
pel_rig_overlay (const PelRig *rig, PelSettings *settings)
{
  const PelCalibration *stated = &rig->settings.calibration;
  if (rig->parts & PEL_RIG_LENS)
    settings->calibration.camera = stated->camera;
  if (rig->parts & PEL_RIG_MOUNTING)
    settings->calibration.T_body_from_cam = stated->T_body_from_cam;
  if (rig->parts & PEL_RIG_TIME_OFFSET)
    settings->calibration.time_offset_s = stated->time_offset_s;
  for (size_t i = 0; i < G_N_ELEMENTS (noises); i++)
    if (rig->parts & noises[i].part)
      NOISE (settings, i) = NOISE (&rig->settings, i);
  for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++)
    if (rig->settings.is_set[id])
      pel_settings_set (settings, id, rig->settings.value[id]);
  pel_priors_overlay (&rig->settings.priors, &settings->priors);
}

/* Reading */

/* Moves an error that knows no file to this place. */
static bool
fail_at (PelYaml yaml, GError *cause, GError **error)
{
  pel_yaml_fail (yaml, error, "%s", cause->message);
  g_error_free (cause);
  return false;
}

static bool
read_version (PelYaml yaml, GError **error)
{
  double version = PEL_RIG_VERSION;
  if (yaml.node != NULL && !pel_yaml_number (yaml, &version, error))
    return false;
  if (version > PEL_RIG_VERSION)
    return pel_yaml_fail (yaml, error,
                          _ ("This rig file has format version %g, but this Pelorus reads only up "
                             "to version %d. Use a newer Pelorus."),
                          version, PEL_RIG_VERSION);
  return version >= 1 || pel_yaml_fail (yaml, error, _ ("The first format version is 1."));
}

static bool
read_field_of_view (PelYaml yaml, PelCamera *camera, GError **error)
{
  double fov_deg[2];
  if (!pel_yaml_numbers (yaml, 2, 2, fov_deg, error))
    return false;
  if (fmin (fov_deg[0], fov_deg[1]) < MIN_FOV_DEG || fmax (fov_deg[0], fov_deg[1]) > MAX_FOV_DEG)
    return pel_yaml_fail (yaml, error, _ ("“%s” needs two angles of %g to %g degrees."), yaml.key,
                          MIN_FOV_DEG, MAX_FOV_DEG);
  *camera = pel_camera_from_fov (camera->width_px, camera->height_px, fov_deg[0] * PEL_RAD_PER_DEG,
                                 fov_deg[1] * PEL_RAD_PER_DEG);
  return true;
}

static bool
read_lens (PelYaml map, PelRig *rig, GError **error)
{
  const PelYaml fov = pel_yaml_get (map, "field_of_view_deg");
  if (!pel_yaml_has (map, "resolution") && !pel_yaml_has (map, "lens")
      && !pel_yaml_has (map, "intrinsics") && !pel_yaml_has (map, "distortion") && fov.node == NULL)
    return true;
  rig->parts |= PEL_RIG_LENS;
  rig->resolution_line = pel_yaml_get (map, "resolution").line;
  PelCamera *camera = &rig->settings.calibration.camera;
  return pel_yaml_check_either (map, "intrinsics", fov.key, error)
         && pel_yaml_check_either (map, "distortion", fov.key, error)
         && pel_yaml_resolution (pel_yaml_get (map, "resolution"), camera, error)
         && (fov.node != NULL
                 ? read_field_of_view (fov, camera, error)
                 : pel_yaml_intrinsics (pel_yaml_get (map, "intrinsics"), camera, error))
         && pel_yaml_distortion (pel_yaml_get (map, "lens"), pel_yaml_get (map, "distortion"),
                                 camera, error);
}

static bool
read_mounting (PelYaml map, PelRig *rig, GError **error)
{
  static const char *const keys[] = { PEL_YAML_POSE_KEYS, NULL };
  if (map.node == NULL)
    return true;
  rig->parts |= PEL_RIG_MOUNTING;
  PelPose *T = &rig->settings.calibration.T_body_from_cam;
  return pel_yaml_check_map (map, keys, error)
         && pel_yaml_position (pel_yaml_get (map, "position_m"), &T->t_m, error)
         && pel_yaml_attitude (map, &T->R, error);
}

bool
pel_rig_read_time_offset (PelYaml yaml, PelRig *rig, GError **error)
{
  if (yaml.node == NULL)
    return true;
  rig->parts |= PEL_RIG_TIME_OFFSET;
  double *offset_s = &rig->settings.calibration.time_offset_s;
  return pel_yaml_number (yaml, offset_s, error)
         && (fabs (*offset_s) <= PEL_MAX_TIME_OFFSET_S
             || pel_yaml_fail (yaml, error, _ ("“%s” is in seconds, and must lie within ±%g."),
                               yaml.key, PEL_MAX_TIME_OFFSET_S));
}

bool
pel_rig_read_calibration (PelYaml camera, PelRig *rig, GError **error)
{
  return read_lens (camera, rig, error)
         && read_mounting (pel_yaml_get (camera, "mounting"), rig, error)
         && pel_rig_read_time_offset (pel_yaml_get (camera, "time_offset_s"), rig, error);
}

static bool
read_camera (PelYaml map, PelRig *rig, GError **error)
{
  static const char *const keys[] = { PEL_RIG_CAMERA_KEYS, PEL_RIG_CALIBRATION_KEYS, NULL };
  return pel_yaml_check_map (map, keys, error) && pel_rig_read_calibration (map, rig, error);
}

static bool
read_imu (PelYaml map, PelRig *rig, GError **error)
{
  const char *const keys[] = { PEL_RIG_SENSOR_KEYS, noises[0].key, noises[1].key,
                               noises[2].key,       noises[3].key, NULL };
  if (!pel_yaml_check_map (map, keys, error))
    return false;
  for (size_t i = 0; i < G_N_ELEMENTS (noises); i++) {
    if (!pel_yaml_noise (pel_yaml_get (map, noises[i].key), &NOISE (&rig->settings, i), error))
      return false;
    if (pel_yaml_has (map, noises[i].key))
      rig->parts |= noises[i].part;
  }
  return true;
}

static bool
read_method (PelYaml yaml, PelRig *rig, GError **error)
{
  if (yaml.node == NULL)
    return true;
  const char *name = pel_yaml_text (yaml, error);
  if (name == NULL)
    return false;
  GError *cause = NULL;
  rig->method = pel_method_find (name, &cause);
  return rig->method != NULL || fail_at (yaml, cause, error);
}

static bool
read_parameter (PelYaml yaml, const char *key, PelSettings *settings, GError **error)
{
  GError *cause = NULL;
  PelParamId id;
  if (!pel_param_find (key, &id, &cause))
    return fail_at (yaml, cause, error);
  if (settings->is_set[id])
    return pel_yaml_fail (yaml, error, _ ("“%s” is set twice. Keep one of them."), key);
  if (yaml.node == NULL)
    return true;
  const char *text = pel_yaml_text (yaml, error);
  if (text == NULL)
    return false;
  double value;
  if (!pel_param_parse (id, text, &value, &cause))
    return fail_at (yaml, cause, error);
  pel_settings_set (settings, id, value);
  return true;
}

/* Takes both "r.gate: 99" and "r: {gate: 99}". */
static bool
read_parameters (PelYaml map, PelSettings *settings, GError **error)
{
  if (!pel_yaml_check_map (map, NULL, error))
    return false;
  for (int i = 0; i < pel_yaml_count (map); i++) {
    const PelYaml entry = pel_yaml_at (map, i);
    if (!pel_yaml_is_map (entry) && !read_parameter (entry, entry.key, settings, error))
      return false;
    for (int j = 0; pel_yaml_is_map (entry) && j < pel_yaml_count (entry); j++) {
      const PelYaml member = pel_yaml_at (entry, j);
      g_autofree char *key = g_strconcat (entry.key, ".", member.key, NULL);
      if (!read_parameter (member, key, settings, error))
        return false;
    }
  }
  return true;
}

static PelRig *
read_rig (PelYaml root, const char *folder, GError **error)
{
  static const char *const keys[] = { "version", "camera",    "imu",        "sensors", "odometry",
                                      "known",   "estimator", "parameters", NULL };
  if (root.node == NULL) {
    pel_yaml_fail (root, error, _ ("The file is empty."));
    return NULL;
  }
  g_autoptr (PelRig) rig = g_new0 (PelRig, 1);
  rig->path = g_strdup (pel_yaml_path (root));
  /* The version comes first: a newer file's unknown keys are not misspellings. */
  const bool ok =
      read_version (pel_yaml_get (root, "version"), error) && pel_yaml_check_map (root, keys, error)
      && read_camera (pel_yaml_get (root, "camera"), rig, error)
      && read_imu (pel_yaml_get (root, "imu"), rig, error)
      && pel_rig_devices_read (root, &rig->devices, error)
      && pel_rig_priors_read (pel_yaml_get (root, "known"), folder, &rig->settings.priors, error)
      && read_method (pel_yaml_get (root, "estimator"), rig, error)
      && read_parameters (pel_yaml_get (root, "parameters"), &rig->settings, error);
  return ok ? g_steal_pointer (&rig) : NULL;
}

static char *
folder_of (const char *path)
{
  g_autofree char *whole = g_canonicalize_filename (path, NULL);
  return g_path_get_dirname (whole);
}

PelRig *
pel_rig_from_yaml (PelYaml root, GError **error)
{
  g_autofree char *folder = folder_of (pel_yaml_path (root));
  return read_rig (root, folder, error);
}

static PelYamlFile *
load_yaml_or_xml (const char *path, GError **error)
{
  g_autoptr (GString) text = pel_yaml_read_text (path, error);
  if (text == NULL)
    return NULL;
  if (!pel_opencv_xml_matches (text->str))
    return pel_yaml_file_parse (text->str, path, error);
  g_autofree char *converted = pel_opencv_xml_to_yaml (text->str, path, error);
  return converted != NULL ? pel_yaml_file_parse (converted, path, error) : NULL;
}

PelRig *
pel_rig_load (const char *location, GError **error)
{
  int camera;
  g_autofree char *path = pel_rig_split_location (location, &camera);
  g_autoptr (PelYamlFile) file = load_yaml_or_xml (path, error);
  if (file == NULL)
    return NULL;
  const PelYaml root = pel_yaml_root (file);
  const PelForeignFormat *format = pel_foreign_format_of (root);
  if (format != NULL)
    return pel_foreign_rig_read (format, root, camera, error);
  if (camera < 0)
    return pel_rig_from_yaml (root, error);
  pel_yaml_fail (root, error, _ ("A rig file has a single camera. Leave out “#cam%d”."), camera);
  return NULL;
}

const char *
pel_rig_foreign_format (const char *location)
{
  g_autofree char *path = pel_rig_split_location (location, NULL);
  g_autoptr (PelYamlFile) file =
      g_file_test (path, G_FILE_TEST_IS_REGULAR) ? load_yaml_or_xml (path, NULL) : NULL;
  const PelForeignFormat *format =
      file != NULL ? pel_foreign_format_of (pel_yaml_root (file)) : NULL;
  return format != NULL ? format->name : NULL;
}

PelRig *
pel_rig_from_text (const char *text, const char *name, GError **error)
{
  g_autoptr (PelYamlFile) file = pel_yaml_file_parse (text, name, error);
  return file != NULL ? read_rig (pel_yaml_root (file), NULL, error) : NULL;
}

/* Writing */

static void
write_lens (GString *out, const PelCamera *camera)
{
  g_string_append_printf (out, "  resolution: [%d, %d]\n  lens: %s\n", camera->width_px,
                          camera->height_px, pel_lens_name (camera->lens));
  const double intrinsics[] = { camera->fx_px, camera->fy_px, camera->cx_px, camera->cy_px };
  pel_yaml_write_list (out, "  intrinsics: ", intrinsics, 4, "  # fx, fy, cx, cy in pixels");
  if (camera->lens == PEL_LENS_RADTAN)
    pel_yaml_write_list (out, "  distortion: ", camera->distortion, 5, "  # k1, k2, p1, p2, k3");
  if (camera->lens == PEL_LENS_EQUIDISTANT)
    pel_yaml_write_list (out, "  distortion: ", camera->distortion, 4, "  # k1, k2, k3, k4");
}

static void
write_camera (GString *out, const PelRig *rig)
{
  const PelCalibration *calibration = &rig->settings.calibration;
  pel_rig_camera_write (out, &rig->devices.camera);
  if (rig->parts & PEL_RIG_LENS)
    write_lens (out, &calibration->camera);
  if (rig->parts & PEL_RIG_MOUNTING) {
    g_string_append (out, "  mounting:  # p_imu = rotation * p_camera + position_m\n"
                          "    rotation:\n");
    for (int row = 0; row < 3; row++)
      pel_yaml_write_list (out, "      - ", calibration->T_body_from_cam.R.m[row], 3, "");
    double position_m[3];
    vec3_store (position_m, calibration->T_body_from_cam.t_m);
    pel_yaml_write_list (out, "    position_m: ", position_m, 3, "");
  }
  char text[G_ASCII_DTOSTR_BUF_SIZE];
  if (rig->parts & PEL_RIG_TIME_OFFSET)
    g_string_append_printf (out, "  time_offset_s: %s  # t_imu = t_camera + offset\n",
                            pel_text_from_double (text, calibration->time_offset_s));
}

static void
write_imu (GString *out, const PelRig *rig)
{
  pel_rig_sensor_write (out, &rig->devices.imu, 2);
  char text[G_ASCII_DTOSTR_BUF_SIZE];
  for (size_t i = 0; i < G_N_ELEMENTS (noises); i++)
    if (rig->parts & noises[i].part)
      g_string_append_printf (out, "  %s: %s  # %s\n", noises[i].key,
                              pel_text_from_double (text, NOISE (&rig->settings, i)),
                              noises[i].unit);
}

static void
write_parameters (GString *out, const PelRig *rig)
{
  for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++)
    if (rig->settings.is_set[id]) {
      const PelParamInfo *info = pel_param_info (id);
      g_autofree char *value = pel_param_format (id, rig->settings.value[id]);
      g_string_append_printf (out, "  %s: %s%s%s\n", info->key, value,
                              *info->unit != '\0' ? "  # " : "", info->unit);
    }
}

static void
write_section (GString *out, const char *key, void (*write) (GString *, const PelRig *),
               const PelRig *rig)
{
  g_autoptr (GString) body = g_string_new (NULL);
  write (body, rig);
  if (body->len > 0)
    g_string_append_printf (out, "%s:\n%s", key, body->str);
}

static GString *
write_rig (const PelRig *rig, const char *folder)
{
  GString *out = g_string_new ("# A Pelorus rig. Every part is optional.\n");
  g_string_append_printf (out, "version: %d\n", PEL_RIG_VERSION);
  write_section (out, "camera", write_camera, rig);
  write_section (out, "imu", write_imu, rig);
  pel_rig_extras_write (out, &rig->devices);
  pel_rig_priors_write (out, &rig->settings.priors, folder);
  if (rig->method != NULL)
    g_string_append_printf (out, "estimator: %s\n", rig->method->name);
  write_section (out, "parameters", write_parameters, rig);
  return out;
}

GString *
pel_rig_to_text (const PelRig *rig)
{
  return write_rig (rig, NULL);
}

bool
pel_rig_save (const PelRig *rig, const char *path, GError **error)
{
  /* A rig file could not hold its other cameras, and its tool could not read ours. */
  const char *format =
      g_file_test (path, G_FILE_TEST_EXISTS) ? pel_rig_foreign_format (path) : NULL;
  if (format != NULL)
    return pel_format_fail (error, path, 0,
                            _ ("This is another tool's file (%s), which saving a rig would "
                               "destroy. Choose another name."),
                            _ (format));
  g_autofree char *folder = folder_of (path);
  g_autoptr (GString) out = write_rig (rig, folder);
  g_autoptr (PelAtomicFile) file = pel_atomic_file_open (path, error);
  g_autofree char *without_passwords = pel_hide_passwords (out->str);
  if (file != NULL && !g_str_equal (without_passwords, out->str))
    pel_atomic_file_make_private (file);
  return file != NULL && pel_atomic_file_write (file, out, error)
         && pel_atomic_file_commit (file, error);
}
