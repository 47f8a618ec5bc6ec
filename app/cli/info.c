#include "app/cli/cli.h"
#include "app/cli/rig-report.h"
#include "app/session/setup.h"
#include "devices/formats/rig-layers.h"
#include "devices/location.h"

#include <glib/gi18n-lib.h>

/* Without a lens, its keys are null. */
static void
describe_lens (PelReport *report, const PelCamera *camera)
{
  static const char *const keys[] = { "fx", "fy", "cx", "cy", "fov_h_deg", "fov_v_deg" };
  if (camera == NULL) {
    for (size_t i = 0; i < G_N_ELEMENTS (keys); i++)
      json_object_set_null_member (report->json, keys[i]);
    pel_report_line (report, _ ("Lens"), _ ("not given"));
    return;
  }
  const double fov_h_deg = pel_camera_fov_h_rad (camera) / PEL_RAD_PER_DEG;
  const double fov_v_deg = pel_camera_fov_v_rad (camera) / PEL_RAD_PER_DEG;
  const double values[] = { camera->fx_px, camera->fy_px, camera->cx_px,
                            camera->cy_px, fov_h_deg,     fov_v_deg };
  for (size_t i = 0; i < G_N_ELEMENTS (keys); i++)
    pel_report_number (report, keys[i], values[i]);
  json_object_set_string_member (report->json, "lens", pel_lens_name (camera->lens));
  json_object_set_int_member (report->json, "width", camera->width_px);
  json_object_set_int_member (report->json, "height", camera->height_px);

  pel_report_line (report, _ ("Lens"), "%s, %d×%d", pel_lens_name (camera->lens), camera->width_px,
                   camera->height_px);
  pel_report_line (report, _ ("Intrinsics"), "fx %.3f  fy %.3f  cx %.3f  cy %.3f", camera->fx_px,
                   camera->fy_px, camera->cx_px, camera->cy_px);
  pel_report_line (report, _ ("Field of view"), "%.1f° × %.1f°", fov_h_deg, fov_v_deg);
}

/* Describes the parts that the rig states, as its parameters change them. */
static void
describe_calibration (PelReport *report, const PelRig *rig)
{
  const PelSettings *settings = &rig->settings;
  const bool has_lens = rig->parts & PEL_RIG_LENS;
  const PelCalibration calibration =
      has_lens ? pel_settings_tuned_calibration (settings) : settings->calibration;
  describe_lens (report, has_lens ? &calibration.camera : NULL);
  if (rig->parts & PEL_RIG_MOUNTING) {
    const Vec3 position_m = calibration.T_body_from_cam.t_m;
    const Vec3 ahead = mat3_column (calibration.T_body_from_cam.R, 2);
    pel_report_line (report, _ ("Mounting"),
                     _ ("at (%.3f  %.3f  %.3f) m from the IMU, looking along (%.2f  %.2f  %.2f)"),
                     position_m.x, position_m.y, position_m.z, ahead.x, ahead.y, ahead.z);
  }
  if (rig->parts & PEL_RIG_TIME_OFFSET) {
    pel_report_number (report, "time_offset_s", calibration.time_offset_s);
    pel_report_line (report, _ ("Time offset"), "%g ms", 1e3 * calibration.time_offset_s);
  }
  /* These parts and parameters are in the same order. */
  for (int i = 0; i < 4; i++)
    if (rig->parts & (PEL_RIG_GYRO_NOISE << i)) {
      const PelParamId id = PEL_PARAM_GYRO_NOISE + i;
      pel_report_line (report, _ (pel_param_info (id)->label), "%g %s",
                       pel_settings_get (settings, id), pel_param_info (id)->unit);
    }
}

static void
describe_string (PelReport *report, const char *key, const char *label, const char *value)
{
  if (value == NULL)
    return;
  json_object_set_string_member (report->json, key, value);
  pel_report_line (report, label, "%s", value);
}

static bool
describe_rig (const char *path, PelReport *report, GError **error)
{
  g_autoptr (PelRig) rig = pel_rig_load (path, error);
  if (rig == NULL) {
    g_prefix_error_literal (error, _ ("Cannot read this as a rig file. "));
    return false;
  }
  pel_report_rig_file (report, rig);
  describe_string (report, "camera_pipeline", _ ("Camera"), rig->devices.camera.pipeline);
  describe_string (report, "camera_uri", _ ("Camera"), rig->devices.camera.uri);
  describe_string (report, "imu_protocol", _ ("IMU protocol"), rig->devices.imu.protocol);
  describe_string (report, "imu_port", _ ("IMU port"), rig->devices.imu.port);
  describe_calibration (report, rig);
  describe_string (report, "estimator", _ ("Estimator"),
                   rig->method != NULL ? rig->method->name : NULL);
  JsonObject *parameters = json_object_new ();
  json_object_set_object_member (report->json, "parameters", parameters);
  for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++)
    if (rig->settings.is_set[id]) {
      g_autofree char *value = pel_param_format (id, rig->settings.value[id]);
      json_object_set_string_member (parameters, pel_param_info (id)->key, value);
      pel_report_line (report, _ ("Parameter"), "%s = %s", pel_param_info (id)->key, value);
    }
  return true;
}

static void
describe_stream (PelReport *report, const char *key, const char *label, int64_t count,
                 double rate_hz)
{
  json_object_set_int_member (report->json, key, count);
  if (rate_hz > 0)
    pel_report_line (report, label, _ ("%lld at %.1f Hz"), (long long) count, rate_hz);
  else
    pel_report_line (report, label, "%lld", (long long) count);
}

static void
describe_faults (PelReport *report, const PelSourceInfo *info)
{
  pel_report_source_warnings (report, info);
  json_object_set_int_member (report->json, "skipped", info->bad_count);
  if (info->bad_count > 0)
    pel_report_warning (report, _ ("Bad samples, not counted: %lld. The first: %s"),
                        (long long) info->bad_count, info->first_bad);
  g_autoptr (GError) misfit = NULL;
  if (info->has_calibration && !pel_setup_check_resolution (info, NULL, &misfit))
    pel_report_warning (report, "%s", misfit->message);
}

static void
describe_other_samples (PelReport *report, const PelContents *contents)
{
  static const struct {
    PelSampleKind kind;
    const char *key, *label;
  } kinds[] = {
    { PEL_SAMPLE_MAGNETOMETER, "magnetometer_samples", N_ ("Magnetometer") },
    { PEL_SAMPLE_GPS, "gps_fixes", N_ ("GPS fixes") },
    { PEL_SAMPLE_POSE, "external_poses", N_ ("External poses") },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (kinds); i++)
    if (contents->counts[kinds[i].kind] > 0)
      describe_stream (report, kinds[i].key, _ (kinds[i].label), contents->counts[kinds[i].kind],
                       0);
}

static void
describe_topics (PelReport *report, const GPtrArray *topics, bool has_truth)
{
  static const char *const uses[PEL_CHOOSE_TOPIC_COUNT] = { N_ ("camera"), N_ ("imu"),
                                                            N_ ("truth") };
  JsonArray *list = json_array_new ();
  json_object_set_array_member (report->json, "topics", list);
  for (guint i = 0; topics != NULL && i < topics->len; i++) {
    const PelTopicEntry *topic = topics->pdata[i];
    JsonObject *item = json_object_new ();
    json_array_add_object_element (list, item);
    json_object_set_string_member (item, "name", topic->name);
    json_object_set_string_member (item, "type", topic->type);
    json_object_set_null_member (item, "messages");
    json_object_set_null_member (item, "used_as");
    g_autoptr (GString) line = g_string_new (NULL);
    g_string_printf (line, "%s  %s", topic->name, topic->type);
    if (topic->count >= 0) {
      json_object_set_int_member (item, "messages", topic->count);
      g_string_append_printf (line, " × %lld", (long long) topic->count);
    }
    if (topic->used_as != 0 && (has_truth || topic->used_as != 1U << PEL_CHOOSE_TRUTH)) {
      const char *use = uses[g_bit_nth_lsf (topic->used_as, -1)];
      json_object_set_string_member (item, "used_as", use);
      g_string_append_printf (line, "  [%s]", _ (use));
    }
    pel_report_line (report, i == 0 ? _ ("Topics") : "", "%s", line->str);
  }
}

static bool
describe_source (const char *location, PelReport *report, GError **error)
{
  g_auto (PelContents) contents = { 0 };
  g_autoptr (PelSource) source = pel_source_describe (location, &contents, NULL, error);
  if (source == NULL)
    return false;
  const PelSourceInfo *info = &source->info;
  const double duration_s = pel_seconds (info->end_ns - info->start_ns);
  describe_string (report, "name", _ ("Name"), info->name);
  describe_string (report, "format", _ ("Format"), info->format);
  pel_report_number (report, "duration_s", duration_s);
  pel_report_line (report, _ ("Duration"), "%.2f s", duration_s);
  describe_stream (report, "frames", _ ("Frames"), info->frame_count, info->camera_hz);
  if (info->width_px > 0) {
    json_object_set_int_member (report->json, "image_width", info->width_px);
    json_object_set_int_member (report->json, "image_height", info->height_px);
    pel_report_line (report, _ ("Images"), "%d×%d", info->width_px, info->height_px);
  }
  describe_stream (report, "imu_samples", _ ("IMU samples"), info->imu_count, info->imu_hz);
  describe_other_samples (report, &contents);
  const size_t truth_count = info->truth != NULL ? pel_truth_count (info->truth) : 0;
  describe_stream (report, "truth_poses", _ ("True poses"), (int64_t) truth_count, 0);
  if (info->calibration_path != NULL) {
    g_autofree char *path = g_filename_display_name (info->calibration_path);
    describe_string (report, "calibration_file", _ ("Calibration"), path);
  }
  const PelRig own = { .parts = info->has_calibration ? PEL_RIG_ALL_PARTS : 0,
                       .settings.calibration = info->calibration };
  describe_calibration (report, info->rig != NULL ? info->rig : &own);
  if (info->events != NULL) {
    describe_stream (report, "shed_frames", _ ("Shed frames"), info->shed_frames_ns->len, 0);
    describe_stream (report, "events", _ ("Events"), info->events->len, 0);
  }
  describe_topics (report, contents.topics, info->truth != NULL);
  describe_faults (report, info);
  return true;
}

static bool
describe (const char *location, PelReport *report, GError **error)
{
  g_autofree char *path = pel_rig_split_location (location, NULL);
  const bool is_rig =
      g_file_test (path, G_FILE_TEST_IS_REGULAR) && !pel_source_file_is_recording (path);
  return is_rig ? describe_rig (location, report, error)
                : describe_source (location, report, error);
}

const PelCommand pel_command_info = {
  .name = "info",
  .operand = "FILE",
  .summary = N_ ("Describe a recording, a demo or a rig file"),
  .run = describe,
};
