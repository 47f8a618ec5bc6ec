#include "app/cli/watch.h"

#include "devices/live/live.h"

#include <glib/gi18n-lib.h>

#define LOOK_PERIOD_US 20000
/* However short the duration, devices get this long to start. */
#define START_UP_S 5.0
#define MAX_WARNINGS_KEPT 100

static const char *const state_keys[] = {
  [PEL_DEVICE_CONNECTING] = "connecting",
  [PEL_DEVICE_STREAMING] = "streaming",
  [PEL_DEVICE_SILENT] = "silent",
  [PEL_DEVICE_ABSENT] = "absent",
  [PEL_DEVICE_BUSY] = "busy",
  [PEL_DEVICE_DENIED] = "denied",
  [PEL_DEVICE_FAULTY] = "faulty",
};

void
pel_watch_begin (PelWatch *watch, PelReport *report, PelSource *source, double duration_s)
{
  *watch = (PelWatch){ .report = report,
                       .source = source,
                       .duration_s = duration_s,
                       .began_us = g_get_monotonic_time () };
  pel_cli_catch_interrupts ();
}

static bool
is_at_fault (const PelDeviceStatus *status)
{
  return status->state != PEL_DEVICE_CONNECTING && status->state != PEL_DEVICE_STREAMING;
}

static void
tell_change (PelWatch *watch, const PelLiveDevice *device, const PelDeviceStatus *before)
{
  const PelDeviceStatus *now = &device->status;
  const bool has_news = now->message[0] != '\0' && !g_str_equal (now->message, before->message);
  if (!has_news && !(is_at_fault (before) && now->state == PEL_DEVICE_STREAMING))
    return;
  g_autofree char *text = g_strdup_printf ("%s: %s", pel_device_role_label (device->role),
                                           has_news ? now->message : _ ("Working now."));
  if (has_news && watch->warnings++ < MAX_WARNINGS_KEPT)
    pel_report_warning (watch->report, "%s", text);
  else
    pel_cli_complain (text);
}

static void
look (PelWatch *watch, int64_t now_us)
{
  const PelLiveStatus before = watch->status;
  pel_live_status (watch->source, &watch->status);
  watch->looked_us = now_us;
  for (int i = 0; i < watch->status.device_count; i++) {
    const PelLiveDevice *device = &watch->status.devices[i];
    tell_change (watch, device, &before.devices[i].status);
    if (watch->first_sample_us == 0 && device->status.samples > 0)
      watch->first_sample_us = now_us;
  }
}

bool
pel_watch_goes_on (PelWatch *watch, const char *note)
{
  const int64_t now_us = g_get_monotonic_time ();
  if (now_us - watch->looked_us >= LOOK_PERIOD_US)
    look (watch, now_us);
  const bool started = watch->first_sample_us != 0;
  const double elapsed_s =
      1e-6 * (double) (now_us - (started ? watch->first_sample_us : watch->began_us));
  const double limit_s = started ? watch->duration_s : fmax (watch->duration_s, START_UP_S);
  pel_cli_progress_live (elapsed_s, started ? note : _ ("Connecting"));
  return elapsed_s < limit_s && !pel_cli_interrupted (NULL);
}

static JsonObject *
device_json (const PelLiveDevice *device)
{
  static const char *const role_keys[] = { "camera", "imu", "sensor", "output" };
  const PelDeviceStatus *status = &device->status;
  PelReport entry = { .json = json_object_new () };
  json_object_set_string_member (entry.json, "role", role_keys[device->role]);
  json_object_set_string_member (entry.json, "name", device->name);
  json_object_set_string_member (entry.json, "state", state_keys[status->state]);
  json_object_set_string_member (entry.json, "message", status->message);
  json_object_set_int_member (entry.json, "samples", status->samples);
  pel_report_number (&entry, "rate_hz", status->rate_hz);
  pel_report_number (&entry, "latency_ms", status->latency_ms);
  json_object_set_int_member (entry.json, "drops", status->drops);
  json_object_set_int_member (entry.json, "checksum_errors", status->checksum_errors);
  json_object_set_int_member (entry.json, "reconnections", status->reconnections);
  return entry.json;
}

void
pel_watch_report (PelWatch *watch)
{
  look (watch, g_get_monotonic_time ());
  JsonArray *devices = json_array_new ();
  json_object_set_array_member (watch->report->json, "devices", devices);
  for (int i = 0; i < watch->status.device_count; i++) {
    const PelLiveDevice *device = &watch->status.devices[i];
    const PelDeviceStatus *status = &device->status;
    json_array_add_object_element (devices, device_json (device));
    pel_report_line (watch->report, pel_device_role_label (device->role),
                     _ ("%s: %.1f Hz, latency %.1f ms, %lld dropped, %lld checksum errors"),
                     device->name, status->rate_hz, status->latency_ms, (long long) status->drops,
                     (long long) status->checksum_errors);
  }
  if (watch->status.lost_frames > 0 || watch->status.lost_samples > 0)
    pel_report_warning (
        watch->report,
        _ ("The computer fell behind: %lld frames and %lld other samples were lost."),
        (long long) watch->status.lost_frames, (long long) watch->status.lost_samples);
}

bool
pel_watch_check_heard (const PelWatch *watch, GError **error)
{
  for (int i = 0; i < watch->status.device_count; i++) {
    const PelLiveDevice *device = &watch->status.devices[i];
    if (device->role <= PEL_ROLE_IMU && device->status.samples == 0) {
      g_set_error (error, G_IO_ERROR, G_IO_ERROR_NOT_CONNECTED, _ ("%s: Nothing came from %s. %s"),
                   pel_device_role_label (device->role), device->name, device->status.message);
      return false;
    }
  }
  return true;
}
