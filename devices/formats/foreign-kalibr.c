/* Kalibr's camchain and IMU files, in OpenVINS's dialect too, and EuRoC's sensor.yaml, which shares
 * their keys. */
#include "devices/formats/foreign-rig.h"
#include "devices/formats/rig-layers.h"

#include <glib/gi18n-lib.h>

#define AGREEING_TRANSFORMS 1e-3

#define LENS_KEYS                                                                                  \
  "camera_model", "intrinsics", "resolution", "distortion_model", "distortion_coeffs",             \
      "distortion_coefficients"
#define NOISE_KEYS                                                                                 \
  "gyroscope_noise_density", "accelerometer_noise_density", "gyroscope_random_walk",               \
      "accelerometer_random_walk"
#define SENSOR_KEYS "sensor_type", "comment", "rate_hz", "T_BS"

static bool
read_lens (PelYaml map, PelRig *rig, GError **error)
{
  rig->parts |= PEL_RIG_LENS;
  rig->resolution_line = pel_yaml_get (map, "resolution").line;
  return pel_yaml_sensor_lens (map, &rig->settings.calibration.camera, error);
}

static bool
has_noise (PelYaml map)
{
  return pel_foreign_find (map, PEL_KEYS (NOISE_KEYS)).node != NULL;
}

static bool
read_noise (PelYaml map, PelRig *rig, GError **error)
{
  static const char *const keys[] = { NOISE_KEYS };
  PelImuNoise *noise = &rig->settings.calibration.imu_noise;
  double *const densities[] = { &noise->gyro_radps_rthz, &noise->accel_mps2_rthz,
                                &noise->gyro_walk_radps2_rthz, &noise->accel_walk_mps3_rthz };
  for (size_t i = 0; i < G_N_ELEMENTS (keys); i++) {
    if (!pel_yaml_noise (pel_yaml_get (map, keys[i]), densities[i], error))
      return false;
    if (pel_yaml_has (map, keys[i]))
      rig->parts |= (unsigned) PEL_RIG_GYRO_NOISE << i;
  }
  return has_noise (map)
         || pel_yaml_fail (map, error, _ ("The IMU has no noise figures, such as “%s”."), keys[0]);
}

/* Kalibr's IMU file */

static bool
warn_of_imu_intrinsics (PelYaml imu, PelRig *rig, GError **error)
{
  const PelYaml gyro = pel_yaml_get (imu, "gyroscopes");
  const PelYaml accel = pel_yaml_get (imu, "accelerometers");
  const struct {
    PelYaml matrix;
    double diagonal;
  } terms[] = {
    { pel_yaml_get (imu, "Tw"), 1 },          { pel_yaml_get (imu, "Ta"), 1 },
    { pel_yaml_get (imu, "R_IMUtoGYRO"), 1 }, { pel_yaml_get (imu, "R_IMUtoACC"), 1 },
    { pel_yaml_get (imu, "Tg"), 0 },          { pel_yaml_get (gyro, "M"), 1 },
    { pel_yaml_get (gyro, "C_gyro_i"), 1 },   { pel_yaml_get (gyro, "A"), 0 },
    { pel_yaml_get (accel, "M"), 1 },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (terms); i++)
    if (!pel_foreign_warn_unless (rig, terms[i].matrix, 3, terms[i].diagonal,
                                  _ ("Pelorus has no model of an IMU's scale errors, misalignment "
                                     "or sensitivity to acceleration."),
                                  error))
      return false;
  pel_foreign_warn_unknown (rig, gyro, PEL_KEYS ("M", "C_gyro_i", "A"));
  pel_foreign_warn_unknown (rig, accel, PEL_KEYS ("M"));
  return true;
}

static bool
read_imu (PelYaml imu, PelRig *rig, GError **error)
{
  const char *reference =
      _ ("the camera's mounting and time shift are taken to refer to this IMU.");
  if (!pel_yaml_check_map (imu, NULL, error) || !read_noise (imu, rig, error)
      || !warn_of_imu_intrinsics (imu, rig, error)
      || !pel_foreign_warn_unless (rig, pel_yaml_get (imu, "T_i_b"), 4, 1, reference, error)
      || !pel_foreign_warn_unless (rig, pel_yaml_get (imu, "time_offset"), 1, 0, reference, error))
    return false;
  pel_foreign_warn_unknown (rig, imu,
                            PEL_KEYS (NOISE_KEYS, "rostopic", "update_rate", "model", "T_i_b",
                                      "time_offset", "Tw", "Ta", "Tg", "R_IMUtoGYRO", "R_IMUtoACC",
                                      "gyroscopes", "accelerometers"));
  return true;
}

static bool
is_imu_file (PelYaml root)
{
  return pel_yaml_has (root, "imu0") || has_noise (root);
}

static unsigned
no_cameras (PelYaml root)
{
  return 0;
}

static bool
read_imu_file (PelYaml root, PelRig *rig, GError **error)
{
  if (!pel_yaml_has (root, "imu0"))
    return read_imu (root, rig, error);
  pel_foreign_warn_unknown (rig, root, PEL_KEYS ("imu0"));
  return read_imu (pel_yaml_get (root, "imu0"), rig, error);
}

const PelForeignFormat pel_format_kalibr_imu = { N_ ("Kalibr IMU file"), is_imu_file, no_cameras,
                                                 read_imu_file };

/* The camchain */

static PelYaml
camera_at (PelYaml root, int index)
{
  char key[16];
  g_snprintf (key, sizeof key, "cam%d", index);
  const PelYaml camera = pel_yaml_get (root, key);
  return camera.node != NULL ? camera : (PelYaml){ root.file, NULL, "", 0 };
}

static unsigned
list_chain (PelYaml root)
{
  unsigned cameras = 0;
  for (int i = 0; i < PEL_MAX_RIG_CAMERAS; i++)
    cameras |= (unsigned) (camera_at (root, i).node != NULL) << i;
  return cameras;
}

static bool
is_camchain (PelYaml root)
{
  return list_chain (root) != 0;
}

static bool
is_mounted (PelYaml camera)
{
  return pel_yaml_has (camera, "T_cam_imu") || pel_yaml_has (camera, "T_imu_cam");
}

/* T_cam_imu takes the IMU's coordinates to the camera's, and T_imu_cam is its inverse. */
static bool
read_own_mounting (PelYaml camera, PelPose *T_imu_from_cam, GError **error)
{
  const PelYaml forward = pel_yaml_get (camera, "T_cam_imu");
  const PelYaml inverse = pel_yaml_get (camera, "T_imu_cam");
  PelPose T_cam_from_imu;
  if (inverse.node != NULL && !pel_yaml_transform (inverse, T_imu_from_cam, error))
    return false;
  if (forward.node == NULL)
    return true;
  if (!pel_yaml_transform (forward, &T_cam_from_imu, error))
    return false;
  if (inverse.node == NULL) {
    *T_imu_from_cam = pel_pose_inverse (T_cam_from_imu);
    return true;
  }
  const PelPose loop = pel_pose_mul (T_cam_from_imu, *T_imu_from_cam);
  return vec3_norm (so3_log (loop.R)) + vec3_norm (loop.t_m) < AGREEING_TRANSFORMS
         || pel_yaml_fail (inverse, error, _ ("“%s” is not the inverse of “%s”. Keep one of them."),
                           inverse.key, forward.key);
}

/* A camera without a mounting of its own hangs on the one before it, by T_cn_cnm1. */
static bool
read_mounting (PelYaml root, PelRig *rig, GError **error)
{
  int index = rig->origin.camera;
  PelPose T_cam_from_link = pel_pose_identity (), T_imu_from_link;
  for (; !is_mounted (camera_at (root, index)); index--) {
    const PelYaml step = pel_yaml_get (camera_at (root, index), "T_cn_cnm1");
    PelPose T_link_from_previous;
    if (step.node == NULL || index == 0)
      return true;
    if (!pel_yaml_transform (step, &T_link_from_previous, error))
      return false;
    T_cam_from_link = pel_pose_mul (T_cam_from_link, T_link_from_previous);
  }
  if (!read_own_mounting (camera_at (root, index), &T_imu_from_link, error))
    return false;
  rig->parts |= PEL_RIG_MOUNTING;
  rig->settings.calibration.T_body_from_cam =
      pel_pose_mul (T_imu_from_link, pel_pose_inverse (T_cam_from_link));
  return true;
}

static bool
read_camchain (PelYaml root, PelRig *rig, GError **error)
{
  const PelYaml camera = camera_at (root, rig->origin.camera), imu = pel_yaml_get (root, "imu0");
  /* Kalibr's t_imu = t_cam + shift is our convention too. */
  if (!pel_yaml_check_map (camera, NULL, error) || !read_lens (camera, rig, error)
      || !read_mounting (root, rig, error)
      || !pel_rig_read_time_offset (pel_yaml_get (camera, "timeshift_cam_imu"), rig, error)
      || !pel_foreign_warn_unless (rig, pel_yaml_get (camera, "line_delay"), 1, 0,
                                   _ ("Pelorus has no model of a rolling shutter."), error))
    return false;
  pel_foreign_warn_unknown (rig, camera,
                            PEL_KEYS (LENS_KEYS, "T_cam_imu", "T_imu_cam", "T_cn_cnm1",
                                      "timeshift_cam_imu", "line_delay", "cam_overlaps",
                                      "rostopic"));
  return imu.node == NULL || read_imu (imu, rig, error);
}

const PelForeignFormat pel_format_camchain = { N_ ("Kalibr camchain"), is_camchain, list_chain,
                                               read_camchain };

/* EuRoC's sensor.yaml. T_BS takes a sensor's coordinates to the vehicle's. */

static unsigned
list_sensor (PelYaml root)
{
  return pel_yaml_has (root, "camera_model")
         || (pel_yaml_has (root, "intrinsics") && pel_yaml_has (root, "distortion_model"));
}

static bool
is_sensor_file (PelYaml root)
{
  return pel_yaml_has (root, "sensor_type") || pel_yaml_has (root, "T_BS") || list_sensor (root);
}

static bool
read_imu_place (PelYaml root, PelRigOrigin *origin, GError **error)
{
  origin->places_imu = pel_yaml_has (root, "T_BS");
  return !origin->places_imu
         || pel_yaml_transform (pel_yaml_get (root, "T_BS"), &origin->T_vehicle_from_imu, error);
}

/* In a recording's folder, the IMU's place is in imu0/sensor.yaml. */
static bool
read_neighbour (PelYaml root, PelRigOrigin *origin, GError **error)
{
  g_autofree char *whole = g_canonicalize_filename (pel_yaml_path (root), NULL);
  g_autofree char *path = g_canonicalize_filename ("../../imu0/sensor.yaml", whole);
  if (!g_str_has_suffix (whole, "/sensor.yaml") || !g_file_test (path, G_FILE_TEST_IS_REGULAR))
    return true;
  g_autoptr (PelYamlFile) file = pel_yaml_file_load (path, error);
  return file != NULL && read_imu_place (pel_yaml_root (file), origin, error);
}

static bool
read_camera_sensor (PelYaml root, PelRig *rig, GError **error)
{
  pel_foreign_warn_unknown (rig, root, PEL_KEYS (SENSOR_KEYS, LENS_KEYS));
  PelRigOrigin *origin = &rig->origin;
  origin->places_camera = pel_yaml_has (root, "T_BS");
  if (!read_lens (root, rig, error)
      || (origin->places_camera
          && (!pel_yaml_transform (pel_yaml_get (root, "T_BS"), &origin->T_vehicle_from_cam, error)
              || !read_neighbour (root, origin, error))))
    return false;
  pel_rig_mount_on_vehicle (rig);
  return true;
}

static bool
read_sensor_file (PelYaml root, PelRig *rig, GError **error)
{
  if (rig->origin.cameras != 0)
    return read_camera_sensor (root, rig, error);
  if (!has_noise (root))
    return pel_yaml_fail (root, error,
                          _ ("This sensor has neither “camera_model” nor noise figures. Use the "
                             "sensor.yaml of a camera or an IMU."));
  pel_foreign_warn_unknown (rig, root, PEL_KEYS (SENSOR_KEYS, NOISE_KEYS));
  if (!read_noise (root, rig, error) || !read_imu_place (root, &rig->origin, error))
    return false;
  const PelPose T = rig->origin.T_vehicle_from_imu;
  if (rig->origin.places_imu && vec3_norm (so3_log (T.R)) + vec3_norm (T.t_m) > 0)
    pel_foreign_warn (rig, pel_yaml_get (root, "T_BS"),
                      _ ("The IMU's “T_BS” counts only if the camera's sensor.yaml is given with "
                         "this file, before the source is opened."));
  return true;
}

const PelForeignFormat pel_format_euroc = { N_ ("EuRoC sensor file"), is_sensor_file, list_sensor,
                                            read_sensor_file };
