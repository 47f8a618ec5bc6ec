#include "devices/live/live.h"

#include "devices/camera/camera-device.h"
#include "devices/formats/error.h"
#include "devices/links/sensor.h"
#include "devices/protocols/protocol.h"
#include "estimator/text.h"

#include <glib/gi18n-lib.h>

#define CANCEL_POLL_US 50000

typedef struct {
  PelMerge *merge;
  PelLiveDevice description;
  const PelRigSensor *stated; /* these two are NULL for the camera and the output */
  const PelProtocol *protocol;
  PelInputs kinds; /* that it supplies to the estimator */
  bool gives_truth;
  PelCameraDevice *camera;
  PelSensor *sensor;
} Device;

typedef struct {
  PelSource source;
  PelMerge *merge;
  Device devices[PEL_LIVE_MAX_DEVICES];
  int device_count;
  const Device *odometry; /* the one that sends it; or NULL */
} Live;

const char *
pel_device_role_label (PelDeviceRole role)
{
  /* clang-format off */
  static const char *const labels[] = { N_("Camera"), N_("IMU"), N_("Sensor"), N_("Odometry") };
  /* clang-format on */
  return _ (labels[role]);
}

static PelRead
live_read (PelSource *source, PelSample *sample, GCancellable *cancellable, GError **error)
{
  while (!g_cancellable_set_error_if_cancelled (cancellable, error)) {
    PelArrival arrival;
    const int64_t deadline_us = g_get_monotonic_time () + CANCEL_POLL_US;
    if (pel_merge_take (pel_live_merge (source), false, deadline_us, &arrival)
        && !arrival.is_truth) {
      *sample = arrival.sample;
      return PEL_READ_SAMPLE;
    }
  }
  return PEL_READ_FAILED;
}

static bool
live_seek (PelSource *source, int64_t time_ns, GError **error)
{
  return pel_format_fail (error, source->info.name, 0,
                          _ ("A live rig cannot be played from a chosen time. Record it first."));
}

static void
live_finalize (PelSource *source)
{
  Live *live = (Live *) source;
  for (int i = 0; i < live->device_count; i++) {
    g_clear_pointer (&live->devices[i].camera, pel_camera_device_free);
    g_clear_pointer (&live->devices[i].sensor, pel_sensor_free);
  }
  pel_merge_free (live->merge);
}

PelSource *
pel_live_open_manual (const PelRig *rig, PelInputs inputs)
{
  static const PelSourceClass class = { live_read, live_seek, live_finalize };
  PelSettings settings = { .calibration.imu_noise = PEL_IMU_NOISE_TYPICAL };
  pel_rig_overlay (rig, &settings);
  const int64_t now_ns = pel_host_time_ns ();
  Live *live = g_new0 (Live, 1);
  live->merge = pel_merge_new ();
  live->source.class = &class;
  live->source.info = (PelSourceInfo){
    .name = rig->path != NULL ? g_filename_display_basename (rig->path) : g_strdup (_ ("Live rig")),
    .format = g_strdup (_ ("Live rig")),
    .inputs = inputs,
    .has_calibration = (rig->parts & PEL_RIG_LENS) && (rig->parts & PEL_RIG_MOUNTING),
    .calibration = settings.calibration,
    .start_ns = now_ns,
    .end_ns = now_ns,
    .is_live = true,
    .rig = pel_rig_copy (rig),
  };
  return &live->source;
}

/* Planning: the whole rig is checked before any device is touched. */

static const char *
rig_name (const Live *live)
{
  const PelSourceInfo *info = &live->source.info;
  return info->rig->path != NULL ? info->rig->path : info->name;
}

static bool
fail_at (const Live *live, int64_t line, const GError *cause, GError **error)
{
  return pel_format_fail (error, rig_name (live), line, "%s", cause->message);
}

static Device *
add_device (Live *live, PelDeviceRole role, const char *name)
{
  Device *device = &live->devices[live->device_count++];
  device->merge = live->merge;
  device->description.role = role;
  pel_text_copy (device->description.name, name, sizeof device->description.name);
  return device;
}

static bool
camera_config (const PelRigCamera *camera, PelCameraConfig *config, GError **error)
{
  *config = (PelCameraConfig){ .pipeline = camera->pipeline, .uri = camera->uri };
  return (camera->mode == NULL || pel_camera_mode_parse (camera->mode, &config->mode, error))
         && pel_camera_config_check (config, error);
}

static bool
plan_camera (Live *live, const PelRigCamera *camera, PelCameraConfig *config, GError **error)
{
  g_autoptr (GError) cause = NULL;
  if (!camera_config (camera, config, &cause))
    return fail_at (live, camera->line, cause, error);
  g_autofree char *name = pel_camera_config_describe (config);
  add_device (live, PEL_ROLE_CAMERA, name)->kinds = PEL_INPUT (PEL_SAMPLE_IMAGE);
  return true;
}

static PelSensorConfig
sensor_config (const PelRigSensor *sensor)
{
  return (PelSensorConfig){ sensor->protocol, sensor->port, sensor->baud,
                            (const char *const *) sensor->options };
}

static bool
plan_sensor (Live *live, PelDeviceRole role, const PelRigSensor *sensor, GError **error)
{
  if (sensor->protocol == NULL || sensor->port == NULL)
    return pel_format_fail (error, rig_name (live), sensor->line,
                            _ ("This device needs both “protocol” and “port”. “pelorus-cli "
                               "devices” lists the ports."));
  g_autoptr (GError) cause = NULL;
  const PelSensorConfig config = sensor_config (sensor);
  if (!pel_sensor_config_check (&config, &cause))
    return fail_at (live, sensor->line, cause, error);
  const PelProtocol *protocol = pel_protocol_find (sensor->protocol, NULL);
  const PelInputs imu = PEL_INPUT (PEL_SAMPLE_IMU);
  if (role == PEL_ROLE_IMU && !(protocol->kinds & imu))
    return pel_format_fail (error, rig_name (live), sensor->line,
                            _ ("“%s” carries no IMU samples. List the device under “sensors”."),
                            protocol->name);
  g_autofree char *name = g_strdup_printf (_ ("%s on %s"), _ (protocol->label), sensor->port);
  Device *device = add_device (live, role, name);
  device->stated = sensor;
  device->protocol = protocol;
  device->kinds = role == PEL_ROLE_IMU ? imu : 0;
  return true;
}

/* Of the devices that can supply a kind, the most specialised, and then the last: a GPS receiver
 * rather than an autopilot. NULL if there is none. */
static Device *
supplier (Live *live, PelSampleKind kind, bool as_truth)
{
  Device *best = NULL;
  for (Device *device = live->devices; device < live->devices + live->device_count; device++) {
    if (device->protocol == NULL || !(device->protocol->kinds & PEL_INPUT (kind))
        || (kind == PEL_SAMPLE_POSE && device->stated->pose_is_input == as_truth))
      continue;
    if (best == NULL
        || __builtin_popcount (device->protocol->kinds)
               <= __builtin_popcount (best->protocol->kinds))
      best = device;
  }
  return best;
}

static void
share_out_kinds (Live *live)
{
  for (PelSampleKind kind = PEL_SAMPLE_MAGNETOMETER; kind < PEL_SAMPLE_KIND_COUNT; kind++) {
    Device *device = supplier (live, kind, false);
    if (device != NULL)
      device->kinds |= PEL_INPUT (kind);
  }
  Device *truth = supplier (live, PEL_SAMPLE_POSE, true);
  if (truth != NULL)
    truth->gives_truth = true;
  for (int i = 0; i < live->device_count; i++)
    live->source.info.inputs |= live->devices[i].kinds;
}

static bool
plan_odometry (Live *live, const PelRigOdometry *odometry, GError **error)
{
  for (const Device *device = live->devices; device < live->devices + live->device_count; device++)
    if (device->protocol != NULL && device->protocol->takes_odometry
        && (odometry->port == NULL || g_str_equal (odometry->port, device->stated->port))) {
      live->odometry = device;
      return true;
    }
  if (odometry->port == NULL)
    return pel_format_fail (error, rig_name (live), odometry->line,
                            _ ("“odometry” needs a “port”, as no device here speaks MAVLink."));
  g_autoptr (GError) cause = NULL;
  Device *output = add_device (live, PEL_ROLE_OUTPUT, odometry->port);
  output->sensor = pel_sensor_new_output (odometry->port, odometry->baud, &cause);
  live->odometry = output;
  return output->sensor != NULL || fail_at (live, odometry->line, cause, error);
}

static bool
plan (Live *live, PelCameraConfig *camera, GError **error)
{
  const PelRigDevices *stated = &live->source.info.rig->devices;
  if ((pel_rig_devices_has_camera (stated) && !plan_camera (live, &stated->camera, camera, error))
      || (pel_rig_devices_has_imu (stated)
          && !plan_sensor (live, PEL_ROLE_IMU, &stated->imu, error)))
    return false;
  for (int i = 0; i < stated->sensor_count; i++)
    if (!plan_sensor (live, PEL_ROLE_SENSOR, &stated->sensors[i], error))
      return false;
  if (live->device_count == 0)
    return pel_format_fail (
        error, rig_name (live), 0,
        _ ("This rig file names no device. Add the camera's “uri” and the IMU's "
           "“protocol” and “port”, or use it with a recording, as --rig."));
  share_out_kinds (live);
  return !stated->odometry.enabled || plan_odometry (live, &stated->odometry, error);
}

/* Running */

static void
on_sample (const PelSample *sample, void *data)
{
  const Device *device = data;
  const PelArrival arrival = {
    .sample = *sample,
    .arrival_us = g_get_monotonic_time (),
    .is_truth = device->gives_truth && sample->kind == PEL_SAMPLE_POSE,
  };
  if (arrival.is_truth || (device->kinds & PEL_INPUT (sample->kind)))
    pel_merge_put (device->merge, &arrival);
}

static bool
start_device (Device *device, const PelCameraConfig *camera, GError **error)
{
  if (device->description.role == PEL_ROLE_CAMERA) {
    device->camera = pel_camera_device_new (camera, on_sample, device, error);
  } else if (device->stated != NULL) {
    const PelSensorConfig config = sensor_config (device->stated);
    device->sensor = pel_sensor_new (&config, on_sample, device, error);
  }
  return device->camera != NULL || device->sensor != NULL;
}

PelSource *
pel_live_open (const PelRig *rig, GError **error)
{
  g_autoptr (PelSource) source = pel_live_open_manual (rig, 0);
  Live *live = (Live *) source;
  PelCameraConfig camera;
  bool ok = plan (live, &camera, error);
  for (int i = 0; ok && i < live->device_count; i++)
    ok = start_device (&live->devices[i], &camera, error);
  return ok ? g_steal_pointer (&source) : NULL;
}

PelMerge *
pel_live_merge (PelSource *source)
{
  return ((Live *) source)->merge;
}

void
pel_live_status (PelSource *source, PelLiveStatus *status)
{
  const Live *live = (const Live *) source;
  status->device_count = live->device_count;
  for (int i = 0; i < live->device_count; i++) {
    const Device *device = &live->devices[i];
    status->devices[i] = device->description;
    if (device->camera != NULL)
      pel_camera_device_status (device->camera, &status->devices[i].status);
    else
      pel_sensor_status (device->sensor, &status->devices[i].status);
  }
  pel_merge_count (live->merge, status);
}

void
pel_live_send_odometry (PelSource *source, const PelState *state)
{
  const Live *live = (const Live *) source;
  if (live->odometry != NULL)
    pel_sensor_send_odometry (live->odometry->sensor, state);
}
