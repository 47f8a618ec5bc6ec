/* OpenCV's calibration files and ROS camera_info, which both hold a camera matrix and OpenCV's list
 * of coefficients. OpenCV leaves the keys to the writer, so the customary ones are tried. */
#include "devices/formats/foreign-rig.h"

#include <glib/gi18n-lib.h>

/* A skew that moves no pixel further than this is left out with a warning; a larger is refused. */
#define MAX_SKEW_SHIFT_PX 0.5

static PelYaml
find_matrix (PelYaml root, int camera)
{
  static const char *const keys[][11] = {
    { "camera_matrix", "cameraMatrix", "intrinsic_matrix", "mtx", "K", "M1", "K1", "cameraMatrix1",
      "camera_matrix_left", "cameraMatrixL", NULL },
    { "M2", "K2", "cameraMatrix2", "camera_matrix_right", "cameraMatrixR", NULL },
  };
  /* K1 and K2 may also be single coefficients. */
  for (const char *const *key = keys[camera]; *key != NULL; key++)
    if (pel_yaml_count (pel_yaml_get (root, *key)) > 0)
      return pel_yaml_get (root, *key);
  return (PelYaml){ root.file, NULL, keys[camera][0], 0 };
}

static PelYaml
find_coefficients (PelYaml root, int camera)
{
  static const char *const keys[][14] = {
    { "distortion_coefficients", "distortion_coeffs", "distCoeffs", "dist_coeffs", "dist_coeff",
      "distortion", "dist", "D", "D1", "distCoeffs1", "dist_coeffs_left", "distCoeffsL", NULL },
    { "D2", "distCoeffs2", "dist_coeffs_right", "distCoeffsR", NULL },
  };
  return pel_foreign_find (root, keys[camera]);
}

static unsigned
list_cameras (PelYaml root)
{
  return (unsigned) (find_matrix (root, 0).node != NULL)
         | (unsigned) (find_matrix (root, 1).node != NULL) << 1;
}

static bool
check_skew (PelYaml matrix, double skew_px, PelRig *rig, GError **error)
{
  const PelCamera *camera = &rig->settings.calibration.camera;
  const double shift_px =
      fabs (skew_px) * fmax (camera->cy_px, camera->height_px - camera->cy_px) / camera->fy_px;
  if (shift_px > MAX_SKEW_SHIFT_PX)
    return pel_yaml_fail (matrix, error,
                          _ ("A skew of %g is not supported, and leaving it out would move pixels "
                             "by %.1f. Calibrate with the skew fixed at zero."),
                          skew_px, shift_px);
  if (skew_px != 0)
    pel_foreign_warn (rig, matrix, _ ("The skew of %g is not used. It moves pixels by up to %.2g."),
                      skew_px, shift_px);
  return true;
}

static bool
read_matrix (PelYaml root, PelRig *rig, GError **error)
{
  const PelYaml matrix = find_matrix (root, rig->origin.camera);
  double K[9];
  if (!pel_yaml_numbers (pel_yaml_matrix (matrix), 9, 9, K, error))
    return false;
  if (K[0] == 0 && K[4] == 0)
    return pel_yaml_fail (matrix, error, _ ("“%s” is zero: this camera was never calibrated."),
                          matrix.key);
  if (K[3] != 0 || K[6] != 0 || K[7] != 0 || K[8] != 1)
    return pel_yaml_fail (matrix, error,
                          _ ("“%s” must be given by rows, as fx, 0, cx, 0, fy, cy, 0, 0, 1. Is it "
                             "transposed?"),
                          matrix.key);
  return pel_foreign_set_projection (rig, root, matrix, (const double[]){ K[0], K[4], K[2], K[5] },
                                     error)
         && check_skew (matrix, K[1], rig, error);
}

/* Where the file does not say, four coefficients could be either lens's. */
static bool
read_model (PelYaml root, PelYaml coefficients, PelRig *rig, GError **error)
{
  const PelYaml name =
      pel_foreign_find (root, PEL_KEYS ("distortion_model", "camera_model", "model"));
  const PelYaml flag = pel_foreign_find (root, PEL_KEYS ("fisheye_model", "fisheye"));
  PelLens *lens = &rig->settings.calibration.camera.lens;
  const char *text = name.node != NULL ? pel_yaml_text (name, error) : "";
  if (text == NULL)
    return false;
  /* As a camera's model, “pinhole” says nothing about distortion. */
  if (*text != '\0' && g_ascii_strcasecmp (text, "pinhole") != 0)
    return pel_yaml_lens (name, lens, error);
  if ((text = flag.node != NULL ? pel_yaml_text (flag, error) : "0") == NULL)
    return false;
  const bool is_fisheye = !g_str_equal (text, "0") && g_ascii_strcasecmp (text, "false") != 0;
  *lens = is_fisheye ? PEL_LENS_EQUIDISTANT : PEL_LENS_RADTAN;
  if (flag.node == NULL && pel_yaml_numbers (coefficients, 4, 4, (double[4]){ 0 }, NULL))
    pel_foreign_warn (rig, coefficients,
                      _ ("The four coefficients are taken as k1, k2, p1, p2. If they are from "
                         "OpenCV's fisheye model, add “fisheye_model: 1”."));
  return true;
}

static bool
read_distortion (PelYaml root, PelRig *rig, GError **error)
{
  const PelYaml mirror = pel_yaml_get (root, "xi");
  const PelYaml coefficients = pel_yaml_matrix (find_coefficients (root, rig->origin.camera));
  if (mirror.node != NULL)
    return pel_yaml_fail (mirror, error,
                          _ ("“xi” belongs to the omnidirectional model, which is not supported. "
                             "Calibrate with the fisheye model."));
  if (coefficients.node == NULL)
    return pel_yaml_fail (root, error,
                          _ ("No distortion coefficients were found. Name them “%s”, or give that "
                             "key as [] for a lens that has none."),
                          coefficients.key);
  if (pel_yaml_numbers (coefficients, 0, 0, (double[1]){ 0 }, NULL))
    return true;
  return read_model (root, coefficients, rig, error)
         && pel_yaml_coefficients (coefficients, &rig->settings.calibration.camera, error);
}

static bool
read_opencv (PelYaml root, PelRig *rig, GError **error)
{
  return read_matrix (root, rig, error) && read_distortion (root, rig, error);
}

static bool
is_opencv (PelYaml root)
{
  return list_cameras (root) != 0;
}

const PelForeignFormat pel_format_opencv = { N_ ("OpenCV calibration"), is_opencv, list_cameras,
                                             read_opencv };

/* The file that the calibrator saves, or the message as “topic echo” prints it. */
static bool
is_ros (PelYaml root)
{
  return is_opencv (root)
         && pel_foreign_find (root, PEL_KEYS ("projection_matrix", "binning_x")).node != NULL;
}

static bool
read_ros (PelYaml root, PelRig *rig, GError **error)
{
  if (!read_opencv (root, rig, error))
    return false;
  const PelYaml roi = pel_yaml_get (root, "roi");
  const PelYaml crops[] = { pel_yaml_get (root, "binning_x"), pel_yaml_get (root, "binning_y"),
                            pel_yaml_get (roi, "x_offset"), pel_yaml_get (roi, "y_offset") };
  for (size_t i = 0; i < G_N_ELEMENTS (crops); i++) {
    double value = 0;
    if (crops[i].node != NULL && !pel_yaml_number (crops[i], &value, error))
      return false;
    if (value > (i < 2 ? 1 : 0))
      pel_foreign_warn (rig, crops[i], _ ("“%s” is not used: the lens is that of the whole image."),
                        crops[i].key);
  }
  return pel_foreign_warn_unless (rig,
                                  pel_foreign_find (root, PEL_KEYS ("rectification_matrix", "R")),
                                  3, 1, _ ("Pelorus takes raw images, not rectified ones."), error);
}

const PelForeignFormat pel_format_ros = { N_ ("ROS camera_info"), is_ros, list_cameras, read_ros };
