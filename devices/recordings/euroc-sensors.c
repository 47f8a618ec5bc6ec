#include "devices/recordings/euroc-sensors.h"

#include "devices/formats/calibration-yaml.h"
#include "devices/recordings/sample-log.h"
#include "devices/recordings/scratch.h"

#include <glib/gi18n-lib.h>

/* Sets *file, or leaves it NULL where the folder has no sensor.yaml. */
static bool
load_sensor (const char *root, const char *folder, PelYamlFile **file, GError **error)
{
  g_autofree char *path = g_build_filename (root, folder, "sensor.yaml", NULL);
  if (!g_file_test (path, G_FILE_TEST_EXISTS))
    return true;
  *file = pel_yaml_file_load (path, error);
  return *file != NULL && pel_yaml_check_map (pel_yaml_root (*file), NULL, error);
}

/* T_BS takes a sensor's coordinates to those of the vehicle, which need not be the IMU's. */
static bool
read_optional_mounting (PelYaml sensor, PelPose *T_vehicle_from_sensor, GError **error)
{
  const PelYaml transform = pel_yaml_get (sensor, "T_BS");
  return transform.node == NULL || pel_yaml_transform (transform, T_vehicle_from_sensor, error);
}

static bool
read_imu (const char *root, bool knows_noise, PelSourceInfo *info, PelPose *T_vehicle_from_imu,
          GError **error)
{
  PelImuNoise *noise = &info->calibration.imu_noise;
  const struct {
    const char *key;
    double *density;
  } densities[] = {
    { "gyroscope_noise_density", &noise->gyro_radps_rthz },
    { "accelerometer_noise_density", &noise->accel_mps2_rthz },
    { "gyroscope_random_walk", &noise->gyro_walk_radps2_rthz },
    { "accelerometer_random_walk", &noise->accel_walk_mps3_rthz },
  };
  g_autoptr (PelYamlFile) file = NULL;
  if (!load_sensor (root, "imu0", &file, error))
    return false;
  const char *missing = file == NULL ? _ ("noise figures") : NULL;
  for (size_t i = 0; file != NULL && i < G_N_ELEMENTS (densities); i++) {
    const PelYaml density = pel_yaml_get (pel_yaml_root (file), densities[i].key);
    if (!pel_yaml_noise (density, densities[i].density, error))
      return false;
    if (density.node == NULL)
      missing = densities[i].key;
  }
  if (missing != NULL && info->imu_count > 0 && !knows_noise)
    pel_source_info_warn (info,
                          _ ("imu0/sensor.yaml gives no %s. Typical values stand in for those that "
                             "no rig file gives."),
                          missing);
  return file == NULL || read_optional_mounting (pel_yaml_root (file), T_vehicle_from_imu, error);
}

static bool
read_camera (const char *root, PelSourceInfo *info, PelPose T_vehicle_from_imu, GError **error)
{
  g_autoptr (PelYamlFile) file = NULL;
  if (!load_sensor (root, "cam0", &file, error))
    return false;
  if (file == NULL)
    return true;
  const PelYaml sensor = pel_yaml_root (file), resolution = pel_yaml_get (sensor, "resolution");
  PelPose T_vehicle_from_cam;
  if (!pel_yaml_sensor_lens (sensor, &info->calibration.camera, error)
      || !pel_yaml_transform (pel_yaml_get (sensor, "T_BS"), &T_vehicle_from_cam, error))
    return false;
  info->calibration.T_body_from_cam =
      pel_pose_mul (pel_pose_inverse (T_vehicle_from_imu), T_vehicle_from_cam);
  info->has_calibration = true;
  info->calibration_path = g_strdup (pel_yaml_path (sensor));
  info->calibration_line = resolution.line;
  return true;
}

PelTruth *
pel_euroc_read_truth (const char *path, PelPose T_marker_from_imu, PelSourceInfo *info,
                      GCancellable *cancellable, GError **error)
{
  g_autoptr (PelSampleLog) log = pel_sample_log_open (path, PEL_SAMPLE_POSE, error);
  if (log == NULL)
    return NULL;
  g_autoptr (PelTruth) truth = pel_spooled_truth_new ();
  g_autoptr (GError) first_skipped = NULL;
  long long skipped = 0;
  for (PelRead read = PEL_READ_SAMPLE; read != PEL_READ_END;) {
    const PelLogRow *row;
    g_autoptr (GError) cause = NULL;
    read = g_cancellable_set_error_if_cancelled (cancellable, &cause)
               ? PEL_READ_FAILED
               : pel_sample_log_next (log, &row, &cause);
    if (read == PEL_READ_FAILED) {
      g_propagate_error (error, g_steal_pointer (&cause));
      return NULL;
    }
    if (read == PEL_READ_SAMPLE)
      pel_truth_append (truth, row->sample.time_ns,
                        pel_pose_mul (row->sample.T_world_from_body, T_marker_from_imu));
    if (read == PEL_READ_SKIPPED && skipped++ == 0)
      first_skipped = g_steal_pointer (&cause);
  }
  if (first_skipped != NULL)
    pel_source_info_warn (info, _ ("Bad rows left out of the truth: %lld. The first: %s"), skipped,
                          first_skipped->message);
  return g_steal_pointer (&truth);
}

const char *
pel_euroc_truth_folder (const char *root)
{
  static const char *const folders[] = { "state_groundtruth_estimate0", "mocap0", "vicon0" };
  for (size_t i = 0; i < G_N_ELEMENTS (folders); i++) {
    g_autofree char *path = g_build_filename (root, folders[i], "data.csv", NULL);
    if (g_file_test (path, G_FILE_TEST_EXISTS))
      return folders[i];
  }
  return NULL;
}

/* Without a T_BS of its own, the truth is taken to describe the IMU. */
static void
find_truth (const char *root, PelSourceInfo *info, PelPose T_vehicle_from_imu,
            GCancellable *cancellable)
{
  const char *folder = pel_euroc_truth_folder (root);
  if (folder == NULL)
    return;
  g_autofree char *path = g_build_filename (root, folder, "data.csv", NULL);
  g_autoptr (GError) error = NULL;
  g_autoptr (PelYamlFile) file = NULL;
  PelPose T_vehicle_from_marker = T_vehicle_from_imu;
  if (load_sensor (root, folder, &file, &error)
      && (file == NULL
          || read_optional_mounting (pel_yaml_root (file), &T_vehicle_from_marker, &error)))
    info->truth = pel_euroc_read_truth (
        path, pel_pose_mul (pel_pose_inverse (T_vehicle_from_marker), T_vehicle_from_imu), info,
        cancellable, &error);
  if (error != NULL)
    pel_source_info_warn (info, _ ("The truth is not used. %s"), error->message);
}

bool
pel_euroc_read_sensors (const char *root, bool knows_noise, bool with_truth, PelSourceInfo *info,
                        GCancellable *cancellable, GError **error)
{
  PelPose T_vehicle_from_imu = pel_pose_identity ();
  if (!read_imu (root, knows_noise, info, &T_vehicle_from_imu, error)
      || !read_camera (root, info, T_vehicle_from_imu, error))
    return false;
  if (with_truth)
    find_truth (root, info, T_vehicle_from_imu, cancellable);
  return !g_cancellable_set_error_if_cancelled (cancellable, error);
}
