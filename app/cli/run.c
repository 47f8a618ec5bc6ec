#include "app/cli/heights.h"
#include "app/cli/request.h"
#include "app/cli/rig-report.h"
#include "app/cli/watch.h"
#include "app/session/feeder.h"
#include "app/session/live-run.h"
#include "devices/formats/error.h"
#include "devices/formats/results.h"
#include "estimator/text.h"

#include <glib/gi18n-lib.h>
#include <string.h>

/* The files are written as the frames come, so the history is not needed. */
#define HISTORY ((PelHistoryLimits){ .frames = 256, .landmarks = PEL_FULL_HISTORY.landmarks })
#define MAX_SKIPS_SHOWN 10

/* All are taken as bytes, which no locale can refuse. */
static struct {
  PelRequestOptions request;
  char *elevation, *origin, *out;
} options;

/* clang-format off */
static const GOptionEntry entries[] = {
  PEL_REQUEST_ENTRIES (options.request),
  { "elevation", 0, 0, G_OPTION_ARG_FILENAME, &options.elevation,
    N_("Compare the map's heights with this GeoTIFF or SRTM tile"), N_("FILE") },
  { "origin", 0, 0, G_OPTION_ARG_FILENAME, &options.origin,
    N_("Where the world is, if GPS does not say"), N_("LAT,LON,HEIGHT[,HEADING]") },
  { "out", 0, 0, G_OPTION_ARG_FILENAME, &options.out,
    N_("Write trajectory.tum, states.csv and map.ply into this folder"), N_("DIR") },
  G_OPTION_ENTRY_NULL,
};
/* clang-format on */

typedef struct {
  PelReport *report;
  PelSource *source;
  PelSetup setup;
  int64_t from_ns, until_ns;
  PelPipeline *pipeline; /* for a recording */
  PelLiveRun *live;      /* for a live rig */
  PelResults *results;
  PelSnapshot *last;
  int64_t skipped;
  PelHeights heights;
} Run;

static void
run_clear (Run *run)
{
  g_clear_pointer (&run->last, pel_snapshot_unref);
  g_clear_pointer (&run->heights.elevation, pel_elevation_free);
  g_clear_pointer (&run->results, pel_results_free);
  g_clear_pointer (&run->pipeline, pel_pipeline_free);
  g_clear_pointer (&run->live, pel_live_run_free);
  g_clear_pointer (&run->source, pel_source_free);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Run, run_clear)

static const PelPipeline *
pipeline_of (const Run *run)
{
  return run->live != NULL ? pel_live_run_pipeline (run->live) : run->pipeline;
}

static bool
choose_span (Run *run, const PelRequest *request, GError **error)
{
  const PelSourceInfo *info = &run->source->info;
  const double length_s = pel_seconds (info->end_ns - info->start_ns);
  if (!pel_request_check_start (request, info, error))
    return false;
  run->from_ns = info->start_ns + pel_nanoseconds (request->start_s);
  run->until_ns = request->start_s + request->duration_s > length_s
                      ? info->end_ns + 1
                      : run->from_ns + pel_nanoseconds (request->duration_s);
  return true;
}

/* What a window can wait for, a run cannot. */
static bool
check_live (const Run *run, const PelRequest *request, GError **error)
{
  const PelSourceInfo *info = &run->source->info;
  if (request->start_s > 0) {
    g_set_error_literal (error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED,
                         _ ("--start is for recordings: a live rig starts now."));
    return false;
  }
  g_autofree char *lack = NULL;
  return pel_setup_lack (&run->setup, info->inputs, 0, 0, &lack) == PEL_LACK_NOTHING
         || pel_format_fail (
             error, info->name, 0,
             _ ("The estimator never started. %s “pelorus-cli record” works without."), lack);
}

static bool
prepare (Run *run, const char *location, const PelRequest *request, GError **error)
{
  g_autoptr (PelRig) rig = NULL;
  if (!pel_cli_load_rigs (options.request.rigs, &rig, run->report, error)
      || !pel_prior_options_apply (&options.request.priors, &rig, error))
    return false;
  run->source = pel_source_open (location, error);
  if (run->source == NULL)
    return false;
  const PelSourceInfo *info = &run->source->info;
  if (!pel_setup_resolve (&run->setup, info, rig, request->method, error)
      || !(info->is_live ? check_live (run, request, error) : choose_span (run, request, error)))
    return false;
  pel_request_override (request, info, &run->setup, run->report);

  pel_cli_catch_interrupts ();
  if (info->is_live)
    run->live = pel_live_run_new (
        run->source, &run->setup,
        (PelHistoryLimits){ .frames = HISTORY.frames, .landmarks = PEL_LIVE_HISTORY.landmarks });
  else
    run->pipeline = pel_pipeline_new (info, &run->setup, HISTORY);
  return options.out == NULL || (run->results = pel_results_open (options.out, error)) != NULL;
}

/* Takes the snapshot. */
static bool
keep_frame (Run *run, PelSnapshot *snapshot, GError **error)
{
  g_clear_pointer (&run->last, pel_snapshot_unref);
  run->last = snapshot;
  return run->results == NULL || pel_results_add (run->results, &snapshot->now.state, error);
}

static const char *
health_label (const Run *run)
{
  return pel_health_label (run->last != NULL ? run->last->now.state.health : PEL_HEALTH_STARTING);
}

static bool
process_frame (Run *run, int64_t frame_ns, GError **error)
{
  pel_cli_progress ((double) (frame_ns - run->from_ns) / (double) (run->until_ns - run->from_ns),
                    health_label (run));
  return keep_frame (run, pel_pipeline_process (run->pipeline), error);
}

/* A new message if the latest image does not fit the calibration; else NULL. */
static char *
describe_misfit (const Run *run)
{
  char *message = NULL;
  if (run->last != NULL)
    pel_setup_lack (pel_pipeline_setup (pipeline_of (run)), run->source->info.inputs,
                    run->last->image->width_px, run->last->image->height_px, &message);
  return message;
}

static bool
process_live (Run *run, double duration_s, GError **error)
{
  PelWatch watch;
  pel_watch_begin (&watch, run->report, run->source, duration_s);
  bool fitted = true;
  while (pel_watch_goes_on (&watch, health_label (run))) {
    PelSnapshot *snapshot = pel_live_run_step (run->live);
    if (snapshot != NULL && !keep_frame (run, snapshot, error))
      return false;
    g_autofree char *misfit = describe_misfit (run);
    if (misfit != NULL && fitted)
      pel_report_warning (run->report, "%s", misfit);
    fitted = misfit == NULL;
  }
  pel_watch_report (&watch);
  json_object_set_int_member (run->report->json, "shed_frames", watch.status.shed_frames);
  pel_report_line (run->report, _ ("Frames shed"), "%lld", (long long) watch.status.shed_frames);
  return pel_watch_check_heard (&watch, error);
}

static bool
process_frames (Run *run, GError **error)
{
  g_autoptr (PelFeeder) feeder = pel_feeder_new (run->source, run->from_ns, run->until_ns);
  while (!pel_cli_interrupted (error)) {
    g_autoptr (GError) cause = NULL;
    int64_t frame_ns;
    const PelFeed feed = pel_feeder_feed (feeder, run->pipeline, &frame_ns, &cause);
    if (feed == PEL_FEED_END)
      return true;
    if (feed == PEL_FEED_FAILED
        || (feed == PEL_FEED_FRAME && !process_frame (run, frame_ns, &cause))) {
      g_propagate_error (error, g_steal_pointer (&cause));
      return false;
    }
    if (feed == PEL_FEED_SKIPPED && run->skipped++ < MAX_SKIPS_SHOWN)
      pel_report_warning (run->report, _ ("Skipped a sample. %s"), cause->message);
  }
  return false;
}

static bool
check_started (const Run *run, GError **error)
{
  const char *name = run->source->info.name;
  const PelTotals *totals = pel_pipeline_totals (pipeline_of (run));
  if (run->last == NULL)
    return pel_format_fail (
        error, name, 0, _ ("The estimator never started: there is no image in the chosen span."));
  g_autofree char *misfit = describe_misfit (run);
  return totals->poses > 0
         || pel_format_fail (error, name, 0, _ ("The estimator never started in %.1f s. %s"),
                             pel_seconds (totals->last_frame_ns - totals->first_frame_ns),
                             misfit != NULL ? misfit : pel_cause_text (run->last->now.state.cause));
}

static double
started_after_s (const PelTotals *totals)
{
  return totals->poses > 0 ? pel_seconds (totals->first_pose_ns - totals->first_frame_ns) : NAN;
}

static double
per_frame_ms (const PelTotals *totals, double total_s)
{
  return 1e3 * total_s / (double) MAX (totals->frames, 1);
}

static void
report_json (const Run *run)
{
  PelReport *report = run->report;
  const PelTotals *totals = pel_pipeline_totals (pipeline_of (run));
  const PelScore *score = pel_pipeline_score (pipeline_of (run));
  json_object_set_string_member (report->json, "estimator",
                                 pel_pipeline_setup (pipeline_of (run))->method->name);
  json_object_set_int_member (report->json, "frames", totals->frames);
  json_object_set_int_member (report->json, "poses", totals->poses);
  json_object_set_int_member (report->json, "resets", totals->resets);
  json_object_set_int_member (report->json, "skipped", run->skipped);
  pel_report_number (report, "started_after_s", started_after_s (totals));
  double rmse_m;
  pel_report_number (report, "ate_rmse_m", pel_score_ate (score, &rmse_m) ? rmse_m : NAN);
  json_object_set_int_member (report->json, "ate_segments", pel_score_segment_count (score));
  if (run->last != NULL) {
    const PelCamera *camera = &run->last->calibration.camera;
    json_object_set_int_member (report->json, "landmarks", run->last->now.state.landmark_count);
    pel_report_number (report, "fov_h_deg", pel_camera_fov_h_rad (camera) / PEL_RAD_PER_DEG);
    pel_report_number (report, "fov_v_deg", pel_camera_fov_v_rad (camera) / PEL_RAD_PER_DEG);
  }
  pel_report_number (report, "frontend_ms", per_frame_ms (totals, totals->frontend_s));
  pel_report_number (report, "filter_ms", per_frame_ms (totals, totals->filter_s));
  json_object_set_string_member (
      report->json, "health",
      pel_health_key (run->last != NULL ? run->last->now.state.health : PEL_HEALTH_STARTING));
}

static void
report_score (const Run *run)
{
  const PelScore *score = pel_pipeline_score (pipeline_of (run));
  const char *label = _ ("Error (ATE)");
  double rmse_m;
  if (run->source->info.truth == NULL && pel_score_pose_count (score) == 0)
    pel_report_line (run->report, label, _ ("unknown: the source has no truth"));
  else if (!pel_score_ate (score, &rmse_m))
    pel_report_line (run->report, label, _ ("unknown: the truth does not cover the poses"));
  else if (pel_score_segment_count (score) > 1)
    pel_report_line (run->report, label,
                     _ ("%.4f m RMS, with each of %d segments aligned on its own"), rmse_m,
                     pel_score_segment_count (score));
  else
    pel_report_line (run->report, label, _ ("%.4f m RMS"), rmse_m);
}

static void
report_text (const Run *run)
{
  PelReport *report = run->report;
  const PelTotals *totals = pel_pipeline_totals (pipeline_of (run));
  const PelState *state = &run->last->now.state;
  pel_report_line (report, _ ("Source"), "%s (%s)", run->source->info.name,
                   run->source->info.format);
  pel_report_line (report, _ ("Estimator"), "%s",
                   pel_pipeline_setup (pipeline_of (run))->method->name);
  pel_report_line (report, _ ("Frames"), _ ("%lld in %.1f s"), (long long) totals->frames,
                   pel_seconds (totals->last_frame_ns - totals->first_frame_ns));
  pel_report_line (report, _ ("Poses"), _ ("%lld, the first after %.2f s"),
                   (long long) totals->poses, started_after_s (totals));
  pel_report_line (report, _ ("Resets"), "%d", totals->resets);
  if (run->skipped > 0)
    pel_report_line (report, _ ("Samples skipped"), "%lld", (long long) run->skipped);
  pel_report_line (report, _ ("At the end"), "%s%s%s", pel_health_label (state->health),
                   state->cause != PEL_CAUSE_NONE ? ". " : "", pel_cause_text (state->cause));
  if (pel_method_uses (run->setup.method, PEL_PARAM_ESTIMATE_FOV)
      && pel_settings_get (&run->setup.settings, PEL_PARAM_ESTIMATE_FOV) != PEL_FOV_NEITHER)
    pel_report_line (report, _ ("Field of view"), "%.2f° × %.2f°",
                     pel_camera_fov_h_rad (&run->last->calibration.camera) / PEL_RAD_PER_DEG,
                     pel_camera_fov_v_rad (&run->last->calibration.camera) / PEL_RAD_PER_DEG);
  report_score (run);
  pel_heights_report (&run->heights, run->last, report);
  pel_report_line (report, _ ("CPU per frame"), _ ("%.2f ms front end, %.2f ms filter"),
                   per_frame_ms (totals, totals->frontend_s),
                   per_frame_ms (totals, totals->filter_s));
  if (options.out != NULL)
    pel_report_line (report, _ ("Written"), _ ("trajectory.tum, states.csv and map.ply in %s"),
                     options.out);
  else
    pel_report_line (report, _ ("Written"), _ ("nothing; add --out DIR to keep the results"));
}

static bool
run_source (const char *location, PelReport *report, GError **error)
{
  PelRequest request;
  g_auto (Run) run = { .report = report };
  if (!pel_request_parse (&request, &options.request, error)
      || !pel_heights_open (&run.heights, options.elevation, options.origin, error)
      || !prepare (&run, location, &request, error))
    return false;
  const bool finished = run.live != NULL ? process_live (&run, request.duration_s, error)
                                         : process_frames (&run, error);
  if (run.skipped > MAX_SKIPS_SHOWN)
    pel_report_warning (report, _ ("Skipped %lld samples in all."), (long long) run.skipped);
  report_json (&run);
  if (!finished || !check_started (&run, error)
      || (run.results != NULL && !pel_results_commit (run.results, run.last, error)))
    return false;
  report_text (&run);
  return true;
}

const PelCommand pel_command_run = {
  .name = "run",
  .operand = "SOURCE",
  .summary = N_ ("Estimate the motion in a recording, a live rig or demo:NAME"),
  .options = entries,
  .run = run_source,
};
