#include "app/cli/reading.h"
#include "app/cli/rig-report.h"
#include "devices/formats/error.h"
#include "devices/formats/image-file.h"
#include "devices/formats/lens-export.h"
#include "devices/formats/map-file.h"
#include "devices/recordings/photographs.h"
#include "estimator/calibration/capture.h"

#include <glib/gi18n-lib.h>

#define LIVE_DURATION_S 60
#define LOOK_PERIOD_NS (PEL_NS_PER_S / 11)
#define POOR_RMS_PX 1.5

static PelReadingOptions reading_options;
static struct {
  char *target, *model, *out, *exports[PEL_EXPORT_COUNT], **dropped;
} options;

/* clang-format off */
static const GOptionEntry entries[] = {
  { "target", 0, 0, G_OPTION_ARG_FILENAME, &options.target,
    N_("chessboard:9x6:0.025, aprilgrid:6x6:0.088:0.3, rectangle:0.711x0.559, or a target file"), N_("SPEC") },
  { "model", 0, 0, G_OPTION_ARG_FILENAME, &options.model,
    N_("pinhole, radtan or equidistant; by default whichever suits"), N_("NAME") },
  { "drop", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options.dropped,
    N_("Fit without this view, named as in the table of views; may be repeated"), N_("NAME") },
  { "out", 0, 0, G_OPTION_ARG_FILENAME, &options.out, N_("Write a rig file with the lens"), N_("FILE") },
  { "kalibr", 0, 0, G_OPTION_ARG_FILENAME, &options.exports[PEL_EXPORT_KALIBR], N_("Write a Kalibr camchain"), N_("FILE") },
  { "ros", 0, 0, G_OPTION_ARG_FILENAME, &options.exports[PEL_EXPORT_ROS], N_("Write a ROS camera_info"), N_("FILE") },
  { "opencv", 0, 0, G_OPTION_ARG_FILENAME, &options.exports[PEL_EXPORT_OPENCV], N_("Write an OpenCV file"), N_("FILE") },
  PEL_READING_ENTRIES (reading_options),
  G_OPTION_ENTRY_NULL,
};
/* clang-format on */

typedef struct {
  PelReport *report;
  PelTarget target;
  PelReading reading; /* for photographs, only its rig is set */
  PelCapture *capture;
  GPtrArray *names; /* of the views kept */
  int offered, verdicts[PEL_VIEW_ENOUGH + 1];
  char *reasons[PEL_VIEW_ENOUGH + 1]; /* one explanation of each verdict */
  int seen_corners;                   /* on the board in reasons[PEL_VIEW_WRONG_BOARD] */
  int64_t next_look_ns;
  const char *advice;
} Job;

static void
job_clear (Job *job)
{
  pel_reading_clear (&job->reading);
  g_clear_pointer (&job->capture, pel_capture_free);
  g_clear_pointer (&job->names, g_ptr_array_unref);
  for (size_t i = 0; i < G_N_ELEMENTS (job->reasons); i++)
    g_free (job->reasons[i]);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Job, job_clear)

static PelViewVerdict
offer (Job *job, const PelImage *image, int64_t time_ns, const char *name)
{
  g_autoptr (PelTargetView) view = pel_target_detect (&job->target, image);
  const PelViewVerdict verdict = pel_capture_offer (job->capture, view, time_ns);
  job->offered++;
  job->verdicts[verdict]++;
  if (verdict == PEL_VIEW_KEPT)
    g_ptr_array_add (job->names, g_strdup (name));
  if (verdict == PEL_VIEW_WRONG_BOARD) {
    if (view->seen_columns * view->seen_rows <= job->seen_corners)
      return verdict;
    job->seen_corners = view->seen_columns * view->seen_rows;
  }
  g_free (job->reasons[verdict]);
  job->reasons[verdict] = pel_capture_explain (job->capture, verdict, view);
  return verdict;
}

static bool
read_photographs (Job *job, const GPtrArray *paths, GError **error)
{
  g_autoptr (PelImageDecoder) decoder = pel_image_decoder_new ();
  g_autoptr (GError) first_failure = NULL;
  pel_cli_catch_interrupts ();
  for (guint i = 0; i < paths->len; i++) {
    if (pel_cli_interrupted (error))
      return false;
    pel_cli_progress ((double) i / paths->len, _ ("Finding the target"));
    g_autoptr (GError) cause = NULL;
    g_autoptr (PelImage) image = pel_image_decoder_load (decoder, paths->pdata[i], &cause);
    if (image == NULL) {
      pel_report_warning (job->report, _ ("Skipped an unreadable image. %s"), cause->message);
      if (first_failure == NULL)
        first_failure = g_steal_pointer (&cause);
      continue;
    }
    g_autofree char *name = g_filename_display_basename (paths->pdata[i]);
    const PelViewVerdict verdict = offer (job, image, 0, name);
    if (verdict == PEL_VIEW_WRONG_SIZE)
      return pel_format_fail (error, paths->pdata[i], 0, "%s", job->reasons[verdict]);
    if (verdict != PEL_VIEW_KEPT && job->names->len > 0)
      pel_report_warning (job->report, _ ("%s: the whole target was not found."), name);
  }
  if (job->offered == 0)
    g_propagate_error (error, g_steal_pointer (&first_failure));
  return job->offered > 0;
}

static void
take_sample (const PelSample *sample, const GError *skipped, void *data)
{
  Job *job = data;
  const PelSourceInfo *info = &job->reading.source->info;
  if (sample == NULL || sample->kind != PEL_SAMPLE_IMAGE || sample->image == NULL
      || (job->offered > 0 && sample->time_ns < job->next_look_ns))
    return;
  job->next_look_ns = sample->time_ns + LOOK_PERIOD_NS;
  g_autofree char *name =
      g_strdup_printf (_ ("%.2f s"), pel_seconds (sample->time_ns - info->start_ns));
  offer (job, sample->image, sample->time_ns, name);
  const char *advice = pel_capture_advice (job->capture);
  if (info->is_live && advice != job->advice)
    pel_cli_complain (job->advice = advice);
}

static bool
collect (Job *job, const char *location, GError **error)
{
  g_autoptr (GPtrArray) paths = pel_photographs_list (location);
  job->capture = pel_capture_new (&job->target, paths == NULL);
  job->names = g_ptr_array_new_with_free_func (g_free);
  if (paths == NULL)
    return pel_reading_open (&job->reading, location, &reading_options, INFINITY, LIVE_DURATION_S,
                             error)
           && pel_reading_run (&job->reading, take_sample, job, job->report, error);
  if (!pel_cli_load_rigs (reading_options.rigs, &job->reading.rig, job->report, error))
    return false;
  if (job->reading.rig == NULL)
    job->reading.rig = g_new0 (PelRig, 1);
  return read_photographs (job, paths, error);
}

static bool
drop_views (Job *job, GError **error)
{
  for (char **name = options.dropped; name != NULL && *name != NULL; name++) {
    guint index;
    if (!g_ptr_array_find_with_equal_func (job->names, *name, g_str_equal, &index)) {
      g_set_error (error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE,
                   _ ("There is no view “%s” to drop. Run without --drop to list the views."),
                   *name);
      return false;
    }
    pel_capture_remove (job->capture, index);
    g_ptr_array_remove_index (job->names, index);
  }
  return true;
}

/* Says why so few views were kept, by the commonest reason. */
static void
explain_shortage (const Job *job, GError **error)
{
  PelViewVerdict commonest = PEL_VIEW_NOT_FOUND;
  for (PelViewVerdict verdict = PEL_VIEW_NOT_FOUND; verdict <= PEL_VIEW_ENOUGH; verdict++)
    commonest = job->verdicts[verdict] > job->verdicts[commonest] ? verdict : commonest;
  if (job->verdicts[commonest] > 0)
    g_prefix_error (error, _ ("%d of %d images were refused. %s "),
                    job->offered - (int) job->names->len, job->offered, job->reasons[commonest]);
}

static bool
parse_options (Job *job, PelLensFitOptions *fit, GError **error)
{
  for (PelLens lens = PEL_LENS_PINHOLE; options.model != NULL && lens <= PEL_LENS_EQUIDISTANT;
       lens++)
    if (g_ascii_strcasecmp (options.model, pel_lens_name (lens)) == 0)
      *fit = (PelLensFitOptions){ .has_lens = true, .lens = lens };
  if (options.model != NULL && !fit->has_lens)
    g_set_error (error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE,
                 _ ("--model needs pinhole, radtan or equidistant, not “%s”."), options.model);
  else if (options.target == NULL)
    g_set_error_literal (error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED,
                         _ ("Say what the camera saw, as in --target chessboard:9x6:0.025."));
  else
    return pel_target_load_one (options.target, &job->target, error);
  return false;
}

static void
report_views (const Job *job, const PelLensFit *fit)
{
  JsonArray *views = json_array_new ();
  g_string_append_printf (job->report->text, "\n%-24s %8s %8s %10s %6s\n", _ ("View"),
                          _ ("Corners"), _ ("RMS px"), _ ("Held out"), _ ("Tilt"));
  for (int v = 0; v < fit->view_count; v++) {
    const PelFittedView *view = &fit->views[v];
    const double tilt_deg = pel_target_tilt_rad (view->T_cam_from_target) / PEL_RAD_PER_DEG;
    g_string_append_printf (job->report->text, "%-24s %8u %8.3f %10.3f %5.0f°\n",
                            (const char *) job->names->pdata[v], view->view->sightings->len,
                            view->rms_px, view->held_out_rms_px, tilt_deg);
    JsonObject *object = json_object_new ();
    json_object_set_string_member (object, "name", job->names->pdata[v]);
    json_object_set_int_member (object, "corners", view->view->sightings->len);
    json_object_set_double_member (object, "rms_px", view->rms_px);
    json_object_set_double_member (object, "tilt_deg", tilt_deg);
    json_array_add_object_element (views, object);
  }
  json_object_set_array_member (job->report->json, "views", views);
  g_string_append_c (job->report->text, '\n');
}

static void
report_fit (const Job *job, const PelLensFit *fit)
{
  PelReport *report = job->report;
  const PelCamera *c = &fit->camera;
  const double deg = 1 / PEL_RAD_PER_DEG, fov_h_deg = deg * pel_camera_fov_h_rad (c),
               fov_v_deg = deg * pel_camera_fov_v_rad (c);
  const struct {
    const char *key;
    double value;
  } numbers[] = { { "rms_px", fit->rms_px },
                  { "held_out_rms_px", fit->held_out_rms_px },
                  { "fx", c->fx_px },
                  { "fy", c->fy_px },
                  { "cx", c->cx_px },
                  { "cy", c->cy_px },
                  { "fov_h_deg", fov_h_deg },
                  { "fov_v_deg", fov_v_deg },
                  { "fov_h_sigma_deg", deg * fit->fov_h_sigma_rad },
                  { "fov_v_sigma_deg", deg * fit->fov_v_sigma_rad } };
  for (size_t i = 0; i < G_N_ELEMENTS (numbers); i++)
    pel_report_number (report, numbers[i].key, numbers[i].value);
  json_object_set_string_member (report->json, "model", pel_lens_name (c->lens));
  json_object_set_int_member (report->json, "images_used", fit->view_count);
  json_object_set_int_member (report->json, "corners", fit->corner_count);
  JsonArray *distortion = json_array_new ();
  for (int i = 0; i < PEL_DISTORTION_COUNT; i++)
    json_array_add_double_element (distortion, c->distortion[i]);
  json_object_set_array_member (report->json, "distortion", distortion);

  report_views (job, fit);
  const double *k = c->distortion, *sigmas = fit->sigmas;
  pel_report_line (report, _ ("Views"), _ ("%d of %d, with %d corners"), fit->view_count,
                   job->offered, fit->corner_count);
  pel_report_line (report, _ ("Lens"), "%s, %d×%d", pel_lens_name (c->lens), c->width_px,
                   c->height_px);
  pel_report_line (report, _ ("Field of view"), _ ("%.2f ± %.2f° across, %.2f ± %.2f° down"),
                   fov_h_deg, deg * fit->fov_h_sigma_rad, fov_v_deg, deg * fit->fov_v_sigma_rad);
  pel_report_line (report, _ ("Focal length"), _ ("%.2f ± %.2f, %.2f ± %.2f px"), c->fx_px,
                   sigmas[0], c->fy_px, sigmas[1]);
  pel_report_line (report, _ ("Centre"), _ ("%.2f ± %.2f, %.2f ± %.2f px"), c->cx_px, sigmas[2],
                   c->cy_px, sigmas[3]);
  if (c->lens != PEL_LENS_PINHOLE)
    pel_report_line (report, _ ("Distortion"),
                     k[4] == 0 ? "%.5f, %.5f, %.5f, %.5f" : "%.5f, %.5f, %.5f, %.5f, %.5f", k[0],
                     k[1], k[2], k[3], k[4]);
  pel_report_line (report, _ ("Error"), _ ("%.3f px RMS; %.3f px on held-out views"), fit->rms_px,
                   fit->held_out_rms_px);
  pel_report_line (report, _ ("Advice"), "%s", pel_capture_advice (job->capture));
  if (fit->rms_px > POOR_RMS_PX * fmax (1, c->width_px / 1000.0))
    pel_report_warning (report, _ ("The fit is poor. Check the target's description, that it is "
                                   "flat, and the lens model."));
}

static bool
write_files (const Job *job, const PelCamera *camera, GError **error)
{
  PelRig *rig = job->reading.rig;
  rig->settings.calibration.camera = *camera;
  rig->parts |= PEL_RIG_LENS;
  pel_settings_unset (&rig->settings, PEL_PARAM_FOV_H);
  pel_settings_unset (&rig->settings, PEL_PARAM_FOV_V);
  if (options.out != NULL && !pel_rig_save (rig, options.out, error))
    return false;
  pel_report_line (job->report, _ ("Rig file"), "%s",
                   options.out != NULL ? options.out : _ ("none; add --out FILE to keep the lens"));
  for (PelLensExport format = 0; format < PEL_EXPORT_COUNT; format++)
    if (options.exports[format] != NULL
        && !pel_lens_export (&rig->settings.calibration, (rig->parts & PEL_RIG_MOUNTING) != 0,
                             format, options.exports[format], error))
      return false;
  return true;
}

static bool
cancelled (void *data)
{
  return pel_cli_interrupted (NULL);
}

static bool
calibrate (const char *location, PelReport *report, GError **error)
{
  g_auto (Job) job = { .report = report };
  PelLensFitOptions fit_options = { 0 };
  if (!parse_options (&job, &fit_options, error) || !collect (&job, location, error)
      || !drop_views (&job, error))
    return false;
  const GPtrArray *views = pel_capture_views (job.capture);
  const PelCamera *known = &job.reading.rig->settings.calibration.camera;
  const PelTargetView *first = views->len > 0 ? views->pdata[0] : NULL;
  if (job.target.kind == PEL_TARGET_RECTANGLE && !fit_options.has_lens && first != NULL
      && known->fx_px > 0 && known->width_px == first->width_px
      && known->height_px == first->height_px)
    fit_options.keep_shape_of = known;
  if (!pel_cli_interrupted (NULL)) /* Ctrl-C may have been how a live capture ended */
    fit_options.is_cancelled = cancelled;

  g_autoptr (GError) cause = NULL;
  g_autoptr (PelLensFit) fit = pel_lens_fit (&job.target, views, &fit_options, &cause);
  if (fit == NULL) {
    json_object_set_int_member (report->json, "images_used", views->len);
    if (cause->code == PEL_CALIBRATION_ERROR_TOO_FEW)
      explain_shortage (&job, &cause);
    return pel_format_fail (error, location, 0, "%s", cause->message);
  }
  report_fit (&job, fit);
  return write_files (&job, &fit->camera, error);
}

const PelCommand pel_command_calibrate = {
  .name = "calibrate",
  .operand = "IMAGES_OR_SOURCE",
  .summary = N_ ("Calibrate a camera from views of a known target"),
  .options = entries,
  .run = calibrate,
};
