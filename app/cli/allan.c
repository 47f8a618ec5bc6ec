#include "estimator/diagnosis/allan.h"
#include "app/cli/reading.h"
#include "app/experiment/chart.h"
#include "devices/formats/atomic-file.h"
#include "devices/formats/error.h"

#include <glib/gi18n-lib.h>

#define LIVE_DURATION_S 7200

static PelReadingOptions options;
static char *out, *plot;

static const GOptionEntry entries[] = {
  PEL_READING_ENTRIES (options),
  { "out", 0, 0, G_OPTION_ARG_FILENAME, &out, N_ ("Write the rig file with the measured noise"),
    N_ ("RIG") },
  { "plot", 0, 0, G_OPTION_ARG_FILENAME, &plot, N_ ("Draw the curves in this .svg file"),
    N_ ("FILE") },
  G_OPTION_ENTRY_NULL,
};

typedef struct {
  PelAllan *allan;
  const PelSettings *settings;
} Collector;

static void
take_sample (const PelSample *sample, const GError *skipped, void *data)
{
  const Collector *collector = data;
  if (sample == NULL || sample->kind != PEL_SAMPLE_IMU)
    return;
  const PelImu imu = pel_imu_correct (collector->settings, sample->imu);
  pel_allan_add (collector->allan, sample->time_ns, &imu);
}

static void
report_curve (const PelAllanResult *result, bool is_gyro, PelReport *report)
{
  const PelAllanCurve *curve = is_gyro ? &result->gyro : &result->accel;
  const char *noise_unit =
      pel_param_info (is_gyro ? PEL_PARAM_GYRO_NOISE : PEL_PARAM_ACCEL_NOISE)->unit;
  const char *walk_unit =
      pel_param_info (is_gyro ? PEL_PARAM_GYRO_WALK : PEL_PARAM_ACCEL_WALK)->unit;
  pel_report_line (report, is_gyro ? _ ("Gyro noise") : _ ("Accel. noise"), "%.3g %s", curve->noise,
                   noise_unit);
  pel_report_line (report, is_gyro ? _ ("Gyro walk") : _ ("Accel. walk"),
                   curve->has_walk ? "%.3g %s" : _ ("unknown, but under %.2g %s"), curve->walk,
                   walk_unit);
  pel_report_number (report, is_gyro ? "gyro_noise" : "accel_noise", curve->noise);
  pel_report_number (report, is_gyro ? "gyro_walk" : "accel_walk",
                     curve->has_walk ? curve->walk : NAN);
  JsonArray *points = json_array_new ();
  for (int i = 0; i < result->point_count; i++) {
    JsonArray *point = json_array_new ();
    json_array_add_double_element (point, result->tau_s[i]);
    for (int axis = 0; axis < 3; axis++)
      json_array_add_double_element (point, curve->deviation[i][axis]);
    json_array_add_array_element (points, point);
  }
  json_object_set_array_member (report->json, is_gyro ? "gyro_curve" : "accel_curve", points);
}

static void
clear_series (void *data)
{
  const PelChartSeries *series = data;
  g_free (series->label);
  g_array_unref (series->points);
}

static void
add_series (GArray *all, const PelAllanResult *result, bool is_gyro, int axis)
{
  const PelAllanCurve *curve = is_gyro ? &result->gyro : &result->accel;
  const PelChartSeries series = {
    .label = g_strdup_printf (is_gyro ? _ ("Gyro %c (rad/s)") : _ ("Accelerometer %c (m/s²)"),
                              "xyz"[axis]),
    .colour = axis,
    .dash = !is_gyro,
    .points = g_array_new (false, false, sizeof (PelChartPoint)),
  };
  for (int i = 0; i < result->point_count; i++) {
    const PelChartPoint point = { result->tau_s[i], curve->deviation[i][axis], NAN, NAN };
    g_array_append_val (series.points, point);
  }
  g_array_append_val (all, series);
}

static bool
write_plot (const PelAllanResult *result, const char *source_name, GError **error)
{
  g_autoptr (GArray) series = g_array_new (false, false, sizeof (PelChartSeries));
  g_array_set_clear_func (series, clear_series);
  for (int i = 0; i < 6; i++)
    add_series (series, result, i < 3, i % 3);
  g_autofree char *subtitle = g_utf8_make_valid (source_name, -1);
  const PelChart chart = { .title = _ ("Allan deviation"),
                           .subtitle = subtitle,
                           .x_label = _ ("Averaging time (s)"),
                           .y_label = _ ("Deviation (rad/s or m/s²)"),
                           .is_log = true,
                           .has_log_x = true,
                           .series = series };
  g_autoptr (GString) svg = g_string_new (NULL);
  pel_chart_draw (&chart, svg);
  g_autoptr (PelAtomicFile) file = pel_atomic_file_open (plot, error);
  return file != NULL && pel_atomic_file_write (file, svg, error)
         && pel_atomic_file_commit (file, error);
}

/* Before the reading, which can take hours. */
static bool
check_plot_name (GError **error)
{
  g_autofree char *lower = plot != NULL ? g_ascii_strdown (plot, -1) : NULL;
  if (lower == NULL || g_str_has_suffix (lower, ".svg"))
    return true;
  g_set_error (error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE,
               _ ("--plot needs a name that ends in .svg, not “%s”."), plot);
  return false;
}

static bool
measure_source (const char *location, PelReport *report, GError **error)
{
  g_auto (PelReading) reading = { 0 };
  if (!check_plot_name (error)
      || !pel_reading_open (&reading, location, &options, INFINITY, LIVE_DURATION_S, error))
    return false;
  g_autoptr (PelAllan) allan = pel_allan_new ();
  Collector collector = { allan, &reading.rig->settings };
  if (!pel_reading_run (&reading, take_sample, &collector, report, error))
    return false;
  PelAllanResult result;
  pel_allan_finish (allan, &result);
  const char *caveat = pel_allan_caveat (&result);
  if (!result.gyro.at_rest || !result.accel.at_rest)
    return pel_format_fail (error, reading.source->info.name, 0, "%s", caveat);

  pel_report_line (report, _ ("Samples"), _ ("%.1f s at %.1f Hz"), result.duration_s,
                   result.rate_hz);
  pel_report_number (report, "duration_s", result.duration_s);
  report_curve (&result, true, report);
  report_curve (&result, false, report);
  if (caveat != NULL)
    pel_report_warning (report, "%s", caveat);
  if (out != NULL) {
    pel_allan_apply (&result, &reading.rig->settings);
    pel_report_line (report, _ ("Written"), "%s", out);
    if (!pel_reading_save_rig (&reading, &reading.rig->settings, out, error))
      return false;
  }
  if (plot == NULL)
    return true;
  pel_report_line (report, _ ("Plot"), "%s", plot);
  return write_plot (&result, reading.source->info.name, error);
}

const PelCommand pel_command_allan = {
  .name = "allan",
  .operand = "SOURCE",
  .summary = N_ ("Measure the IMU's noise from a recording made at rest"),
  .options = entries,
  .run = measure_source,
};
