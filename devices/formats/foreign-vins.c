/* VINS files: a camera's own, VINS-Mono's configuration, which holds the camera, and VINS-Fusion's,
 * which names a file for each. */
#include "devices/formats/foreign-rig.h"

#include <glib/gi18n-lib.h>

/* The value of estimate_extrinsic that says that the mounting is unknown. */
#define MOUNTING_UNKNOWN 2

static const char *const camera_files[] = { "cam0_calib", "cam1_calib" };
static const char *const transforms[] = { "body_T_cam0", "body_T_cam1" };

static unsigned
list_cameras (PelYaml root)
{
  return 1 | (unsigned) pel_yaml_has (root, camera_files[1]) << 1;
}

static bool
is_vins (PelYaml root)
{
  return pel_yaml_has (root, camera_files[0]) || pel_yaml_has (root, "projection_parameters")
         || (pel_yaml_has (root, "model_type") && pel_yaml_has (root, "poly_parameters"));
}

/* Those after the first `required` may be absent, and are then left alone. */
static bool
read_named (PelYaml map, const char *const *keys, int required, double *values, GError **error)
{
  if (!pel_yaml_check_map (map, keys, error))
    return false;
  for (int i = 0; keys[i] != NULL; i++)
    if ((i < required || pel_yaml_has (map, keys[i]))
        && !pel_yaml_number (pel_yaml_get (map, keys[i]), &values[i], error))
      return false;
  return true;
}

static bool
read_lens (PelYaml root, PelRig *rig, GError **error)
{
  const PelYaml model = pel_yaml_get (root, "model_type");
  const PelYaml projection = pel_yaml_get (root, "projection_parameters");
  const PelYaml distortion = pel_yaml_get (root, "distortion_parameters");
  const char *name = pel_yaml_text (model, error);
  if (name == NULL)
    return false;
  PelCamera *camera = &rig->settings.calibration.camera;
  double k[8], d[PEL_OPENCV_COEFFICIENTS] = { 0 };
  /* Its k1 is always 1, so that k2 to k5 are the equidistant lens's four. */
  if (g_ascii_strcasecmp (name, "KANNALA_BRANDT") == 0) {
    camera->lens = PEL_LENS_EQUIDISTANT;
    if (!read_named (projection, PEL_KEYS ("mu", "mv", "u0", "v0", "k2", "k3", "k4", "k5"), 8, k,
                     error))
      return false;
    memcpy (d, k + 4, 4 * sizeof *d);
  } else if (g_ascii_strcasecmp (name, "PINHOLE") == 0
             || g_ascii_strcasecmp (name, "PINHOLE_FULL") == 0) {
    camera->lens = PEL_LENS_RADTAN;
    if (!read_named (projection, PEL_KEYS ("fx", "fy", "cx", "cy"), 4, k, error)
        || !read_named (distortion, PEL_KEYS ("k1", "k2", "p1", "p2", "k3", "k4", "k5", "k6"), 4, d,
                        error))
      return false;
  } else {
    return pel_yaml_fail (model, error,
                          _ ("The camera model “%.40s” is not supported. Calibrate as PINHOLE, or "
                             "as KANNALA_BRANDT for a fisheye."),
                          name);
  }
  return pel_foreign_set_projection (rig, root, projection, k, error)
         && pel_yaml_accept_coefficients (distortion.node != NULL ? distortion : projection, d,
                                          camera, error);
}

static bool
read_camera_file (PelYaml entry, PelRig *rig, GError **error)
{
  const char *name = pel_yaml_text (entry, error);
  if (name == NULL)
    return false;
  g_autofree char *whole = g_canonicalize_filename (pel_yaml_path (entry), NULL);
  g_autofree char *folder = g_path_get_dirname (whole);
  g_autofree char *path = g_canonicalize_filename (name, folder);
  if (!g_file_test (path, G_FILE_TEST_IS_REGULAR))
    return pel_yaml_fail (entry, error, _ ("The camera's file “%.200s” is not beside this one."),
                          name);
  g_autoptr (PelYamlFile) file = pel_yaml_file_load (path, error);
  if (file == NULL || !read_lens (pel_yaml_root (file), rig, error))
    return false;
  rig->resolution_line = entry.line;
  return true;
}

/* Both forms take the camera's coordinates to the IMU's. */
static bool
read_mounting (PelYaml root, PelRig *rig, GError **error)
{
  const PelYaml whole = pel_yaml_get (root, transforms[rig->origin.camera]);
  const PelYaml rotation = pel_yaml_matrix (pel_yaml_get (root, "extrinsicRotation"));
  const PelYaml position = pel_yaml_matrix (pel_yaml_get (root, "extrinsicTranslation"));
  const PelYaml trust = pel_yaml_get (root, "estimate_extrinsic");
  double mode = 0;
  if (whole.node == NULL && rotation.node == NULL && position.node == NULL)
    return true;
  if (trust.node != NULL && !pel_yaml_number (trust, &mode, error))
    return false;
  if (mode == MOUNTING_UNKNOWN) {
    pel_foreign_warn (rig, trust, _ ("The mounting is not used, because “%s” marks it as unknown."),
                      trust.key);
    return true;
  }
  rig->parts |= PEL_RIG_MOUNTING;
  PelPose *T = &rig->settings.calibration.T_body_from_cam;
  return whole.node != NULL ? pel_yaml_transform (whole, T, error)
                            : pel_yaml_rotation (rotation, &T->R, error)
                                  && pel_yaml_position (position, &T->t_m, error);
}

static bool
read_vins (PelYaml root, PelRig *rig, GError **error)
{
  const PelYaml file = pel_yaml_get (root, camera_files[rig->origin.camera]);
  const PelYaml noise = pel_foreign_find (root, PEL_KEYS ("acc_n", "gyr_n", "acc_w", "gyr_w"));
  if (noise.node != NULL)
    pel_foreign_warn (rig, noise,
                      _ ("acc_n, gyr_n, acc_w and gyr_w are not used: they are per sample, and the "
                         "file gives no rate. Add a Kalibr IMU file for the noise."));
  /* The image's stamp plus td is the IMU's, as with our offset. */
  return (file.node != NULL ? read_camera_file (file, rig, error) : read_lens (root, rig, error))
         && read_mounting (root, rig, error)
         && pel_rig_read_time_offset (pel_yaml_get (root, "td"), rig, error)
         && pel_foreign_warn_unless (rig, pel_yaml_get (root, "rolling_shutter"), 1, 0,
                                     _ ("Pelorus has no model of a rolling shutter."), error);
}

const PelForeignFormat pel_format_vins = { N_ ("VINS calibration"), is_vins, list_cameras,
                                           read_vins };
