#include "devices/formats/rig-layers.h"

#include <string.h>

#define CAMERA_MARK "#cam"

static void
unset_hiding_parameters (PelSettings *settings, unsigned parts)
{
  static const struct {
    PelRigPart part;
    PelParamId id;
  } hiding[] = {
    { PEL_RIG_LENS, PEL_PARAM_FOV_H },
    { PEL_RIG_LENS, PEL_PARAM_FOV_V },
    { PEL_RIG_TIME_OFFSET, PEL_PARAM_TIME_OFFSET },
    { PEL_RIG_GYRO_NOISE, PEL_PARAM_GYRO_NOISE },
    { PEL_RIG_ACCEL_NOISE, PEL_PARAM_ACCEL_NOISE },
    { PEL_RIG_GYRO_WALK, PEL_PARAM_GYRO_WALK },
    { PEL_RIG_ACCEL_WALK, PEL_PARAM_ACCEL_WALK },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (hiding); i++)
    if (parts & hiding[i].part)
      pel_settings_unset (settings, hiding[i].id);
}

void
pel_rig_mount_on_vehicle (PelRig *rig)
{
  const PelRigOrigin *origin = &rig->origin;
  if (!origin->places_camera)
    return;
  rig->parts |= PEL_RIG_MOUNTING;
  rig->settings.calibration.T_body_from_cam =
      origin->places_imu
          ? pel_pose_mul (pel_pose_inverse (origin->T_vehicle_from_imu), origin->T_vehicle_from_cam)
          : origin->T_vehicle_from_cam;
}

static void
swap (void *a, void *b, size_t size)
{
  g_autofree void *kept = g_memdup2 (a, size);
  memcpy (a, b, size);
  memcpy (b, kept, size);
}

static void
lay_devices_over (PelRigDevices *devices, const PelRigDevices *over)
{
  PelRigDevices copy = pel_rig_devices_copy (over);
  if (pel_rig_devices_has_camera (over))
    swap (&devices->camera, &copy.camera, sizeof copy.camera);
  if (pel_rig_devices_has_imu (over))
    swap (&devices->imu, &copy.imu, sizeof copy.imu);
  if (over->odometry.enabled)
    swap (&devices->odometry, &copy.odometry, sizeof copy.odometry);
  if (over->sensor_count > 0) {
    swap (devices->sensors, copy.sensors, sizeof copy.sensors);
    swap (&devices->sensor_count, &copy.sensor_count, sizeof copy.sensor_count);
  }
  pel_rig_devices_clear (&copy);
}

/* Messages about a rig concern its lens or its devices, so its path names the files with those. */
static void
lay_path_over (PelRig *rig, const PelRig *over)
{
  const bool gives_lens = over->parts & PEL_RIG_LENS;
  if (over->path == NULL
      || (rig->path != NULL && !gives_lens && !pel_rig_devices_any (&over->devices)))
    return;
  g_autofree char *old = rig->path;
  const bool old_counts =
      old != NULL && !g_str_equal (old, over->path)
      && (pel_rig_devices_any (&rig->devices) || ((rig->parts & PEL_RIG_LENS) && !gives_lens));
  rig->path = old_counts ? g_strconcat (old, " + ", over->path, NULL) : g_strdup (over->path);
}

static void
lay_origin_over (PelRig *rig, const PelRig *over)
{
  PelRigOrigin *origin = &rig->origin;
  if (over->parts & PEL_RIG_LENS) {
    rig->resolution_line = over->resolution_line;
    origin->format = over->origin.format;
    origin->cameras = over->origin.cameras;
    origin->camera = over->origin.camera;
    origin->size_is_assumed = over->origin.size_is_assumed;
  }
  if (over->parts & PEL_RIG_MOUNTING) {
    origin->places_camera = over->origin.places_camera;
    origin->T_vehicle_from_cam = over->origin.T_vehicle_from_cam;
  }
  if (over->origin.places_imu) {
    origin->places_imu = true;
    origin->T_vehicle_from_imu = over->origin.T_vehicle_from_imu;
  }
}

void
pel_rig_lay_over (PelRig *rig, const PelRig *over)
{
  lay_path_over (rig, over);
  lay_devices_over (&rig->devices, &over->devices);
  unset_hiding_parameters (&rig->settings, over->parts);
  pel_rig_overlay (over, &rig->settings);
  rig->parts |= over->parts;
  lay_origin_over (rig, over);
  pel_rig_mount_on_vehicle (rig);
  if (over->method != NULL)
    rig->method = over->method;
  for (char **warning = over->warnings; warning != NULL && *warning != NULL; warning++)
    pel_rig_add_warning (rig, *warning);
}

bool
pel_rig_load_all (const char *const *paths, PelRig **rig, GError **error)
{
  g_autoptr (PelRig) whole = NULL;
  for (; paths != NULL && *paths != NULL; paths++) {
    g_autoptr (PelRig) layer = pel_rig_load (*paths, error);
    if (layer == NULL)
      return false;
    if (whole == NULL)
      whole = g_steal_pointer (&layer);
    else
      pel_rig_lay_over (whole, layer);
  }
  *rig = g_steal_pointer (&whole);
  return true;
}

void
pel_rig_fit_size (PelRig *rig, int width_px, int height_px)
{
  PelCamera *camera = &rig->settings.calibration.camera;
  if (rig->origin.size_is_assumed && width_px > 0 && height_px > 0
      && hypot (camera->cx_px / width_px - 0.5, camera->cy_px / height_px - 0.5)
             < PEL_MAX_OFF_CENTRE) {
    camera->width_px = width_px;
    camera->height_px = height_px;
  }
}

void
pel_rig_add_warning (PelRig *rig, const char *warning)
{
  const guint count = rig->warnings != NULL ? g_strv_length (rig->warnings) : 0;
  rig->warnings = g_renew (char *, rig->warnings, count + 2);
  rig->warnings[count] = g_strdup (warning);
  rig->warnings[count + 1] = NULL;
}

char *
pel_rig_split_location (const char *location, int *camera)
{
  const char *mark = g_strrstr (location, CAMERA_MARK);
  guint64 number = 0;
  const bool chooses =
      mark != NULL && !g_file_test (location, G_FILE_TEST_EXISTS)
      && g_ascii_string_to_unsigned (mark + strlen (CAMERA_MARK), 10, 0, G_MAXINT, &number, NULL);
  if (camera != NULL)
    *camera = chooses ? (int) number : -1;
  return chooses ? g_strndup (location, (gsize) (mark - location)) : g_strdup (location);
}

char *
pel_rig_location (const PelRig *rig, int camera)
{
  return rig->path != NULL && camera > 0
             ? g_strdup_printf ("%s" CAMERA_MARK "%d", rig->path, camera)
             : g_strdup (rig->path);
}

char *
pel_rig_list_cameras (const PelRigOrigin *origin)
{
  GString *names = g_string_new (NULL);
  for (int i = -1; (i = g_bit_nth_lsf (origin->cameras, i)) >= 0;)
    g_string_append_printf (names, "%scam%d", names->len > 0 ? ", " : "", i);
  return g_string_free (names, false);
}
