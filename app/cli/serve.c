#include "app/cli/cli.h"
#include "devices/protocols/protocol.h"
#include "devices/virtual/virtual-rig.h"

#include <glib/gi18n-lib.h>
#include <stdio.h>

#define POLL_US 20000
#define DEFAULT_CUT_S 2
/* A live session waits less long than this for a late sample. */
#define NOTABLE_DELAY_MS 250

static struct {
  char *protocol, *port, *video, *out, *duration, *cut_at, *cut_for, *cut_link;
  char **assignments;
  int baud, video_port;
  gboolean wait, loop;
} options;

/* clang-format off */
static const GOptionEntry entries[] = {
  { "out", 0, 0, G_OPTION_ARG_FILENAME, &options.out,
    N_("Also write the rig file here"), N_("FILE") },
  { "wait", 0, 0, G_OPTION_ARG_NONE, &options.wait,
    N_("Start only once a client listens for the video"), NULL },
  { "loop", 0, 0, G_OPTION_ARG_NONE, &options.loop,
    N_("Repeat the source until interrupted"), NULL },
  { "duration", 0, 0, G_OPTION_ARG_FILENAME, &options.duration,
    N_("Stop after this many seconds"), "S" },
  { "protocol", 0, 0, G_OPTION_ARG_FILENAME, &options.protocol,
    N_("The IMU's protocol; mavlink by default"), N_("NAME") },
  { "option", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options.assignments,
    N_("Set an option of the protocol; may be repeated"), N_("KEY=VALUE") },
  { "port", 0, 0, G_OPTION_ARG_FILENAME, &options.port,
    N_("Put the IMU on this serial port or udp:// address, instead of a new "
       "pseudo-terminal"), N_("PORT") },
  { "baud", 0, 0, G_OPTION_ARG_INT, &options.baud,
    N_("The speed of that serial port"), "N" },
  { "video", 0, 0, G_OPTION_ARG_FILENAME, &options.video,
    N_("The video's format"), "mjpeg|h264" },
  { "video-port", 0, 0, G_OPTION_ARG_INT, &options.video_port,
    N_("Send the video to this loopback port instead of a free one"), "N" },
  { "cut-at", 0, 0, G_OPTION_ARG_FILENAME, &options.cut_at,
    N_("Cut the link this many seconds after the start"), "S" },
  { "cut-for", 0, 0, G_OPTION_ARG_FILENAME, &options.cut_for,
    N_("Keep it cut for this long; 2 by default"), "S" },
  { "cut-link", 0, 0, G_OPTION_ARG_FILENAME, &options.cut_link,
    N_("What to cut; both by default"), "camera|imu|both" },
  G_OPTION_ENTRY_NULL,
};
/* clang-format on */

static bool
refuse (const char *message, GError **error)
{
  g_set_error_literal (error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE, message);
  return false;
}

static bool
parse_cut (PelVirtualRigConfig *config, GError **error)
{
  if (options.cut_at == NULL)
    return (options.cut_for == NULL && options.cut_link == NULL)
           || refuse (_ ("Say when to cut the link, with --cut-at."), error);
  const bool both = options.cut_link == NULL || g_str_equal (options.cut_link, "both");
  if (both || g_str_equal (options.cut_link, "camera"))
    config->cut |= PEL_INPUT (PEL_SAMPLE_IMAGE);
  if (both || g_str_equal (options.cut_link, "imu"))
    config->cut |= PEL_INPUT (PEL_SAMPLE_IMU);
  config->cut_for_s = DEFAULT_CUT_S;
  return (config->cut != 0 || refuse (_ ("--cut-link needs camera, imu or both."), error))
         && pel_cli_parse_seconds ("--cut-at", options.cut_at, true, &config->cut_at_s, error)
         && pel_cli_parse_seconds ("--cut-for", options.cut_for, false, &config->cut_for_s, error);
}

static bool
parse_config (PelVirtualRigConfig *config, GError **error)
{
  *config = (PelVirtualRigConfig){
    .protocol = options.protocol,
    .options = (const char *const *) options.assignments,
    .port = options.port,
    .baud = options.baud,
    .video_port = options.video_port,
    .wait_for_client = options.wait,
    .loop = options.loop,
  };
  PelCameraMode mode = { 0 };
  if (options.video != NULL
      && (!pel_camera_mode_parse (options.video, &mode, NULL) || mode.width_px > 0
          || mode.rate_hz > 0 || mode.format < PEL_VIDEO_MJPEG))
    return refuse (_ ("--video needs mjpeg or h264."), error);
  config->video = mode.format;
  if (options.video_port < 0 || options.video_port > UINT16_MAX)
    return refuse (_ ("--video-port needs a number from 1 to 65535."), error);
  if (options.baud < 0)
    return refuse (_ ("--baud needs a positive number."), error);
  return pel_cli_parse_seconds ("--duration", options.duration, false, &config->duration_s, error)
         && parse_cut (config, error);
}

/* At once, since a client needs it while we play. */
static bool
publish (const PelRig *rig, PelReport *report, GError **error)
{
  if (options.out != NULL && !pel_rig_save (rig, options.out, error))
    return false;
  g_autoptr (GString) text = pel_rig_to_text (rig);
  json_object_set_string_member (report->json, "rig", text->str);
  json_object_set_string_member (report->json, "camera_uri", rig->devices.camera.uri);
  json_object_set_string_member (report->json, "imu_port", rig->devices.imu.port);
  if (!report->as_json || options.out == NULL) {
    FILE *stream = report->as_json ? stderr : stdout;
    (void) fputs (text->str, stream);
    (void) fflush (stream);
  }
  return true;
}

static void
summarise (const PelVirtualRigStatus *status, PelReport *report)
{
  json_object_set_int_member (report->json, "frames", status->frames);
  json_object_set_int_member (report->json, "imu_samples", status->imu_samples);
  json_object_set_int_member (report->json, "lap_ns", status->lap_ns);
  if (status->started)
    json_object_set_int_member (report->json, "host_minus_source_ns", status->host_minus_source_ns);
  else
    json_object_set_null_member (report->json, "host_minus_source_ns");
  pel_report_number (report, "duration_s", status->elapsed_s);
  pel_report_number (report, "worst_delay_ms", status->worst_delay_ms);
  /* A comment, so that the output is still a rig file. */
  g_string_append (report->text, "# ");
  g_string_append_printf (report->text, _ ("Sent %lld frames and %lld IMU samples in %.1f s.\n"),
                          (long long) status->frames, (long long) status->imu_samples,
                          status->elapsed_s);
  if (status->worst_delay_ms > NOTABLE_DELAY_MS)
    pel_report_warning (report,
                        _ ("Playing fell up to %.0f ms behind. Close other programs, or convert "
                           "the source to a recording that is quicker to read."),
                        status->worst_delay_ms);
}

static bool
run_serve (const char *location, PelReport *report, GError **error)
{
  PelVirtualRigConfig config;
  PelSource *source =
      parse_config (&config, error) ? pel_source_open_recording (location, NULL, error) : NULL;
  if (source == NULL)
    return false;
  pel_report_source_warnings (report, &source->info);
  pel_cli_catch_interrupts ();
  g_autoptr (GError) fault = NULL;
  g_autoptr (PelVirtualRig) rig = pel_virtual_rig_new (source, &config, &fault);
  if (rig == NULL && fault->domain == PEL_PROTOCOL_ERROR)
    return refuse (fault->message, error);
  if (rig == NULL) {
    g_propagate_error (error, g_steal_pointer (&fault));
    return false;
  }
  if (!publish (pel_virtual_rig_description (rig), report, error))
    return false;

  PelVirtualRigStatus status;
  bool ok;
  while ((ok = pel_virtual_rig_status (rig, &status, error)) && !status.finished
         && !pel_cli_interrupted (NULL)) {
    const double lap_s = pel_seconds (status.lap_ns);
    pel_cli_progress (fmod (status.elapsed_s, lap_s) / lap_s,
                      status.started ? _ ("playing; Ctrl-C stops") : _ ("waiting for a client"));
    g_usleep (POLL_US);
  }
  summarise (&status, report);
  return ok;
}

const PelCommand pel_command_serve = {
  .name = "serve",
  .operand = "SOURCE",
  .summary = N_ ("Play a recording or demo as a live rig, and print its rig file"),
  .options = entries,
  .run = run_serve,
};
