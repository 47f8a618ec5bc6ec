#include "devices/formats/calibration-yaml.h"

#include "devices/formats/image-file.h"

#include <glib/gi18n-lib.h>

#define EXACT_ROTATION 1e-13
#define ROUNDED_ROTATION 0.03 /* enough for two decimals */
#define MAX_LEVER_ARM_M 100.0
#define MAX_NOISE_DENSITY 100.0
#define MAX_FOCAL_LENGTH_PX 1e6
#define MAX_COEFFICIENT 1e4

bool
pel_yaml_accept_size (PelYaml place, const double size_px[2], PelCamera *camera, GError **error)
{
  for (int i = 0; i < 2; i++)
    if (size_px[i] != round (size_px[i]) || size_px[i] < PEL_MIN_IMAGE_SIDE
        || size_px[i] > PEL_MAX_IMAGE_SIDE)
      return pel_yaml_fail (place, error, _ ("“%s” needs a width and a height of %d to %d pixels."),
                            place.key, PEL_MIN_IMAGE_SIDE, PEL_MAX_IMAGE_SIDE);
  camera->width_px = (int) size_px[0];
  camera->height_px = (int) size_px[1];
  return true;
}

bool
pel_yaml_resolution (PelYaml yaml, PelCamera *camera, GError **error)
{
  double size_px[2];
  return pel_yaml_numbers (yaml, 2, 2, size_px, error)
         && pel_yaml_accept_size (yaml, size_px, camera, error);
}

bool
pel_yaml_accept_intrinsics (PelYaml place, const double k[4], PelCamera *camera, GError **error)
{
  if (fmin (k[0], k[1]) < 1 || fmax (k[0], k[1]) > MAX_FOCAL_LENGTH_PX)
    return pel_yaml_fail (
        place, error, _ ("“%s” gives fx, fy, cx and cy in pixels, with positive focal lengths."),
        place.key);
  if (k[2] <= 0 || k[2] >= camera->width_px || k[3] <= 0 || k[3] >= camera->height_px)
    return pel_yaml_fail (place, error,
                          _ ("The principal point (%g, %g) lies outside the resolution of %d×%d. "
                             "Give the resolution at which the camera was calibrated."),
                          k[2], k[3], camera->width_px, camera->height_px);
  camera->fx_px = k[0];
  camera->fy_px = k[1];
  camera->cx_px = k[2];
  camera->cy_px = k[3];
  return true;
}

bool
pel_yaml_intrinsics (PelYaml yaml, PelCamera *camera, GError **error)
{
  double k[4];
  return pel_yaml_numbers (yaml, 4, 4, k, error)
         && pel_yaml_accept_intrinsics (yaml, k, camera, error);
}

bool
pel_yaml_lens (PelYaml model, PelLens *lens, GError **error)
{
  static const struct {
    const char *name;
    PelLens lens;
  } names[] = {
    { "pinhole", PEL_LENS_PINHOLE },         { "none", PEL_LENS_PINHOLE },
    { "radtan", PEL_LENS_RADTAN },           { "radial-tangential", PEL_LENS_RADTAN },
    { "plumb_bob", PEL_LENS_RADTAN },        { "rational_polynomial", PEL_LENS_RADTAN },
    { "equidistant", PEL_LENS_EQUIDISTANT }, { "fisheye", PEL_LENS_EQUIDISTANT },
    { "equi", PEL_LENS_EQUIDISTANT },
  };
  const char *name = model.node == NULL ? "pinhole" : pel_yaml_text (model, error);
  if (name == NULL)
    return false;
  for (size_t i = 0; i < G_N_ELEMENTS (names); i++)
    if (g_ascii_strcasecmp (name, names[i].name) == 0) {
      *lens = names[i].lens;
      return true;
    }
  return pel_yaml_fail (
      model, error,
      _ ("The lens model “%.40s” is not supported. Use pinhole, radtan or equidistant."), name);
}

static bool
fail_surplus (PelYaml place, PelLens lens, int index, double value, GError **error)
{
  static const char *const names[] = { "k4", "k5", "k6", "s1", "s2", "s3", "s4", "τx", "τy" };
  if (lens != PEL_LENS_RADTAN)
    return pel_yaml_fail (
        place, error,
        _ ("Coefficient %d of “%s” is %g, but the %s lens has no such term. Check "
           "the lens model's name."),
        index + 1, place.key, value, pel_lens_name (lens));
  const int term = index - PEL_DISTORTION_COUNT;
  return pel_yaml_fail (
      place, error,
      _ ("%s is %g, but the %s model is not supported. Calibrate with k1, k2, p1, "
         "p2 and k3 alone, or with the equidistant model."),
      names[term], value,
      term < 3   ? "rational_polynomial"
      : term < 7 ? _ ("thin prism")
                 : _ ("tilted sensor"));
}

bool
pel_yaml_accept_coefficients (PelYaml place, const double d[PEL_OPENCV_COEFFICIENTS],
                              PelCamera *camera, GError **error)
{
  const int used = camera->lens == PEL_LENS_RADTAN        ? PEL_DISTORTION_COUNT
                   : camera->lens == PEL_LENS_EQUIDISTANT ? 4
                                                          : 0;
  for (int i = PEL_OPENCV_COEFFICIENTS - 1; i >= used; i--)
    if (d[i] != 0)
      return fail_surplus (place, camera->lens, i, d[i], error);
  for (int i = 0; i < used; i++)
    if (fabs (d[i]) > MAX_COEFFICIENT)
      return pel_yaml_fail (place, error, _ ("%g is too large for a lens coefficient."), d[i]);
  memcpy (camera->distortion, d, sizeof camera->distortion);
  return true;
}

bool
pel_yaml_coefficients (PelYaml yaml, PelCamera *camera, GError **error)
{
  double d[PEL_OPENCV_COEFFICIENTS];
  return pel_yaml_numbers (yaml, camera->lens == PEL_LENS_PINHOLE ? 0 : 4, G_N_ELEMENTS (d), d,
                           error)
         && pel_yaml_accept_coefficients (yaml, d, camera, error);
}

bool
pel_yaml_distortion (PelYaml model, PelYaml coefficients, PelCamera *camera, GError **error)
{
  if (!pel_yaml_lens (model, &camera->lens, error))
    return false;
  if (camera->lens != PEL_LENS_PINHOLE)
    return pel_yaml_coefficients (coefficients, camera, error);
  return coefficients.node == NULL || pel_yaml_coefficients (coefficients, camera, NULL)
         || pel_yaml_fail (coefficients, error,
                           _ ("A pinhole lens has no distortion. Set “%s” to radtan or "
                              "equidistant, or remove “%s”."),
                           model.key, coefficients.key);
}

bool
pel_yaml_sensor_lens (PelYaml map, PelCamera *camera, GError **error)
{
  const PelYaml model = pel_yaml_get (map, "camera_model");
  const char *name = model.node == NULL ? "pinhole" : pel_yaml_text (model, error);
  if (name == NULL)
    return false;
  if (g_ascii_strcasecmp (name, "pinhole") != 0)
    return pel_yaml_fail (model, error,
                          _ ("The camera model “%.40s” is not supported. Calibrate as pinhole, "
                             "with radial-tangential or equidistant distortion."),
                          name);
  const char *key = pel_yaml_has (map, "distortion_coefficients") ? "distortion_coefficients"
                                                                  : "distortion_coeffs";
  return pel_yaml_check_either (map, "distortion_coeffs", "distortion_coefficients", error)
         && pel_yaml_resolution (pel_yaml_get (map, "resolution"), camera, error)
         && pel_yaml_intrinsics (pel_yaml_get (map, "intrinsics"), camera, error)
         && pel_yaml_distortion (pel_yaml_get (map, "distortion_model"), pel_yaml_get (map, key),
                                 camera, error);
}

static bool
accept_rotation (PelYaml yaml, Mat3 given, Mat3 *R, GError **error)
{
  const Mat3 excess =
      mat3_add_scaled (mat3_mul (given, mat3_transpose (given)), mat3_identity (), -1);
  const double defect = sqrt (mat3_trace (mat3_mul (excess, excess)));
  if (!(defect < ROUNDED_ROTATION))
    return pel_yaml_fail (yaml, error,
                          _ ("“%s” is not a rotation: its rows must have length 1 and be at right "
                             "angles. Check for a mistyped number."),
                          yaml.key);
  if (mat3_determinant (given) < 0)
    return pel_yaml_fail (yaml, error,
                          _ ("“%s” is a reflection, not a rotation. Check the sign of each axis."),
                          yaml.key);
  *R = defect < EXACT_ROTATION ? given : so3_from_quat (so3_to_quat (given));
  return true;
}

static bool
accept_position (PelYaml yaml, Vec3 given, Vec3 *position_m, GError **error)
{
  if (!(vec3_norm (given) <= MAX_LEVER_ARM_M))
    return pel_yaml_fail (yaml, error, _ ("“%s” puts a sensor %g m away. Give lengths in metres."),
                          yaml.key, vec3_norm (given));
  *position_m = given;
  return true;
}

static Mat3
mat3_from_rows (const double *values, size_t stride)
{
  return mat3_transpose (mat3_from_columns (vec3_load (values), vec3_load (values + stride),
                                            vec3_load (values + 2 * stride)));
}

bool
pel_yaml_rotation (PelYaml yaml, Mat3 *R, GError **error)
{
  double m[9];
  return pel_yaml_numbers (yaml, 9, 9, m, error)
         && accept_rotation (yaml, mat3_from_rows (m, 3), R, error);
}

bool
pel_yaml_position (PelYaml yaml, Vec3 *position_m, GError **error)
{
  double v[3];
  return pel_yaml_numbers (yaml, 3, 3, v, error)
         && accept_position (yaml, vec3_load (v), position_m, error);
}

bool
pel_yaml_attitude (PelYaml map, Mat3 *R, GError **error)
{
  const PelYaml angles = pel_yaml_get (map, "roll_pitch_yaw_deg");
  if (!pel_yaml_check_either (map, "rotation", angles.key, error))
    return false;
  if (angles.node == NULL)
    return pel_yaml_rotation (pel_yaml_get (map, "rotation"), R, error);
  double angles_deg[3];
  if (!pel_yaml_numbers (angles, 3, 3, angles_deg, error))
    return false;
  *R = so3_from_euler (vec3_scale (vec3_load (angles_deg), PEL_RAD_PER_DEG));
  return true;
}

bool
pel_yaml_world_vector (PelYaml yaml, Vec3 *vector, GError **error)
{
  double v[3] = { 0 };
  if (yaml.node != NULL && !pel_yaml_numbers (yaml, 3, 3, v, error))
    return false;
  *vector = vec3_load (v);
  return vec3_norm (*vector) < PEL_MAX_COORDINATE_M
         || pel_yaml_fail (yaml, error, _ ("“%s” must be shorter than %g."), yaml.key,
                           PEL_MAX_COORDINATE_M);
}

bool
pel_yaml_world_pose (PelYaml map, PelPose *T, GError **error)
{
  *T = pel_pose_identity ();
  const bool is_turned = pel_yaml_get (map, "rotation").node != NULL
                         || pel_yaml_get (map, "roll_pitch_yaw_deg").node != NULL;
  return pel_yaml_world_vector (pel_yaml_get (map, "position_m"), &T->t_m, error)
         && (!is_turned || pel_yaml_attitude (map, &T->R, error));
}

bool
pel_yaml_transform (PelYaml yaml, PelPose *T, GError **error)
{
  double m[16];
  if (!pel_yaml_numbers (pel_yaml_matrix (yaml), 16, 16, m, error))
    return false;
  if (fabs (m[12]) + fabs (m[13]) + fabs (m[14]) + fabs (m[15] - 1) > 1e-6)
    return pel_yaml_fail (yaml, error, _ ("“%s” must be given by rows, and end in 0, 0, 0, 1."),
                          yaml.key);
  return accept_rotation (yaml, mat3_from_rows (m, 4), &T->R, error)
         && accept_position (yaml, (Vec3){ m[3], m[7], m[11] }, &T->t_m, error);
}

bool
pel_yaml_noise (PelYaml yaml, double *density, GError **error)
{
  if (yaml.node == NULL)
    return true;
  if (!pel_yaml_number (yaml, density, error))
    return false;
  return (*density >= 0 && *density <= MAX_NOISE_DENSITY)
         || pel_yaml_fail (yaml, error, _ ("“%s” must lie between 0 and %g."), yaml.key,
                           MAX_NOISE_DENSITY);
}
