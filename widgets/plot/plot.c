#include "widgets/plot/plot.h"

#include <glib/gi18n-lib.h>

#define MAX_BINS 4096
#define SIGMAS 3
#define DEG_PER_RAD (1 / PEL_RAD_PER_DEG)
/* The time axis starts this long, so that the first seconds do not stretch across it. */
#define LEAST_DURATION_S 10
/* The angles are worked out again if the mounting changes by more than this. */
#define REMOUNT_RAD (1 * PEL_RAD_PER_DEG)

/* Each kind has a function that adds its lanes and curves, and one that gives the curves' values in
 * the same order. Values start as NaN. */

static void
add_lane (PelPlot *plot, PelLane lane)
{
  plot->lanes[plot->lane_count++] = lane;
}

static void
add_curve (PelPlot *plot, PelCurveStyle style, PelInk ink, const char *label, double period)
{
  PelCurve *curve = &plot->curves[plot->curve_count++];
  *curve = (PelCurve){ .lane = plot->lane_count - 1, .style = style, .ink = ink, .label = label };
  pel_trace_init (&curve->trace, MAX_BINS, period);
}

static void
add_axis_curves (PelPlot *plot, PelCurveStyle style, PelAxes axes)
{
  for (int axis = 0; axis < 3; axis++)
    add_curve (plot, style, PEL_INK_X + axis, pel_axes_label (axes, axis), 0);
}

static void
describe_position (PelPlot *plot)
{
  add_lane (plot, (PelLane){ .unit = " m", .decimals = 3, .least_range = 0.02 });
  add_axis_curves (plot, PEL_CURVE_LINE, plot->axes);
  add_axis_curves (plot, PEL_CURVE_TRUTH, plot->axes);
}

static void
sample_position (const PelPlot *plot, const PelHistoryPoint *point, double *values)
{
  vec3_store (values, pel_axes_vector (plot->axes, point->state.T_world_from_body.t_m));
  if (point->has_truth)
    vec3_store (values + 3, pel_axes_vector (plot->axes, point->T_world_from_true_body.t_m));
}

static void
describe_attitude (PelPlot *plot)
{
  const char *labels[] = { _ ("Roll"), _ ("Pitch"), _ ("Yaw") };
  add_lane (plot, (PelLane){ .unit = "°", .decimals = 1, .least_range = 2 });
  for (int i = 0; i < 6; i++)
    add_curve (plot, i < 3 ? PEL_CURVE_LINE : PEL_CURVE_TRUTH, PEL_INK_X + i % 3, labels[i % 3],
               360);
}

static Vec3
attitude_deg (const PelPlot *plot, Mat3 R_world_from_body)
{
  return vec3_scale (pel_axes_attitude_rad (plot->axes, &plot->vehicle, R_world_from_body),
                     DEG_PER_RAD);
}

static void
sample_attitude (const PelPlot *plot, const PelHistoryPoint *point, double *values)
{
  vec3_store (values, attitude_deg (plot, point->state.T_world_from_body.R));
  if (point->has_truth)
    vec3_store (values + 3, attitude_deg (plot, point->T_world_from_true_body.R));
}

static void
describe_velocity (PelPlot *plot)
{
  add_lane (plot, (PelLane){ .unit = " m/s", .decimals = 2, .least_range = 0.1 });
  add_axis_curves (plot, PEL_CURVE_LINE, plot->axes);
}

static void
sample_velocity (const PelPlot *plot, const PelHistoryPoint *point, double *values)
{
  vec3_store (values, pel_axes_vector (plot->axes, point->state.velocity_world_mps));
}

static void
describe_rates (PelPlot *plot)
{
  add_lane (plot, (PelLane){ .unit = "°/s", .decimals = 1, .least_range = 2 });
  add_axis_curves (plot, PEL_CURVE_LINE, PEL_AXES_Z_UP);
}

static void
sample_rates (const PelPlot *plot, const PelHistoryPoint *point, double *values)
{
  if (point->state.has_turn_rate)
    vec3_store (values, vec3_scale (point->state.turn_body_radps, DEG_PER_RAD));
}

/* Biases are along the IMU's own axes, whatever the world's are called. */
static void
describe_biases (PelPlot *plot)
{
  add_lane (plot, (PelLane){ _ ("Gyro, °/s"), "", .decimals = 3, .least_range = 0.02 });
  add_axis_curves (plot, PEL_CURVE_LINE, PEL_AXES_Z_UP);
  add_lane (plot, (PelLane){ _ ("Accelerometer, m/s²"), "", .decimals = 3, .least_range = 0.02 });
  add_axis_curves (plot, PEL_CURVE_LINE, PEL_AXES_Z_UP);
}

static void
sample_biases (const PelPlot *plot, const PelHistoryPoint *point, double *values)
{
  vec3_store (values, vec3_scale (point->state.gyro_bias_radps, DEG_PER_RAD));
  vec3_store (values + 3, point->state.accel_bias_mps2);
}

static void
describe_errors (PelPlot *plot, PelLane lane)
{
  for (int axis = 0; axis < 3; axis++) {
    add_lane (plot, lane);
    add_curve (plot, PEL_CURVE_LINE, PEL_INK_X + axis, pel_axes_label (plot->axes, axis), 0);
    add_curve (plot, PEL_CURVE_BAND, PEL_INK_X + axis, "3σ", 0);
  }
}

static void
sample_errors (Vec3 error, Mat3 covariance, bool has_truth, double scale, double *values)
{
  for (int axis = 0; axis < 3; axis++, values += 2) {
    values[0] = has_truth ? scale * vec3_get (error, axis) : NAN;
    values[1] = scale * SIGMAS * sqrt (covariance.m[axis][axis]);
  }
}

static void
describe_position_error (PelPlot *plot)
{
  describe_errors (plot, (PelLane){ .unit = " m", .decimals = 3, .least_range = 0.002 });
}

static void
sample_position_error (const PelPlot *plot, const PelHistoryPoint *point, double *values)
{
  const Vec3 error_m =
      vec3_sub (point->state.T_world_from_body.t_m, point->T_world_from_true_body.t_m);
  sample_errors (pel_axes_vector (plot->axes, error_m), point->state.position_covariance_m2,
                 point->has_truth, 1, values);
}

static void
describe_attitude_error (PelPlot *plot)
{
  describe_errors (plot, (PelLane){ .unit = "°", .decimals = 2, .least_range = 0.05 });
}

static void
sample_attitude_error (const PelPlot *plot, const PelHistoryPoint *point, double *values)
{
  Vec3 error_rad = { 0, 0, 0 };
  if (point->has_truth)
    error_rad = so3_log (mat3_mul (point->state.T_world_from_body.R,
                                   mat3_transpose (point->T_world_from_true_body.R)));
  sample_errors (pel_axes_vector (plot->axes, error_rad), point->state.attitude_covariance_rad2,
                 point->has_truth, DEG_PER_RAD, values);
}

static void
describe_innovations (PelPlot *plot)
{
  add_lane (
      plot,
      (PelLane){ .unit = "", .decimals = 2, .least_range = 1.5, .from_zero = true, .ideal = 1 });
  add_curve (plot, PEL_CURVE_LINE, PEL_INK_ESTIMATE, _ ("NIS per degree of freedom"), 0);
}

static void
sample_innovations (const PelPlot *plot, const PelHistoryPoint *point, double *values)
{
  if (point->state.nis_dof > 0)
    values[0] = point->state.nis / point->state.nis_dof;
}

static void
describe_corners (PelPlot *plot)
{
  add_lane (plot, (PelLane){ .unit = "", .least_range = 10, .from_zero = true });
  add_curve (plot, PEL_CURVE_LINE, PEL_INK_CORNER, _ ("Tracked"), 0);
  add_curve (plot, PEL_CURVE_LINE, PEL_INK_Z, _ ("Accepted"), 0);
  add_curve (plot, PEL_CURVE_LINE, PEL_INK_LANDMARK, _ ("Landmarks"), 0);
}

static void
sample_corners (const PelPlot *plot, const PelHistoryPoint *point, double *values)
{
  values[0] = point->state.corners_tracked;
  values[1] = point->state.corners_accepted;
  values[2] = point->state.landmark_count;
}

static const struct {
  const char *label, *help;
  void (*describe) (PelPlot *plot);
  void (*sample) (const PelPlot *plot, const PelHistoryPoint *point, double *values);
  bool works_without_pose;
} kinds[PEL_PLOT_KIND_COUNT] = {
  [PEL_PLOT_POSITION] = { N_ ("Position"), N_ ("Where the IMU is, from where the estimate started"),
                          describe_position, sample_position },
  [PEL_PLOT_ATTITUDE] = { N_ ("Attitude"), N_ ("Roll, pitch and yaw"), describe_attitude,
                          sample_attitude },
  [PEL_PLOT_VELOCITY] = { N_ ("Velocity"), N_ ("Velocity along the world’s axes"),
                          describe_velocity, sample_velocity },
  [PEL_PLOT_BIASES] = { N_ ("Biases"), N_ ("Estimated sensor biases, along the IMU’s own axes"),
                        describe_biases, sample_biases },
  [PEL_PLOT_POSITION_ERROR] = { N_ ("Position Error"),
                                N_ ("Estimate minus truth. It should stay inside the filter’s ±3σ"),
                                describe_position_error, sample_position_error },
  [PEL_PLOT_ATTITUDE_ERROR] = { N_ ("Attitude Error"),
                                N_ ("Rotation from truth to estimate about the world’s axes. It "
                                    "should stay inside ±3σ"),
                                describe_attitude_error, sample_attitude_error },
  [PEL_PLOT_INNOVATIONS] = { N_ ("Innovations"),
                             N_ ("Normalised innovation squared: near 1 when Q and R fit, higher "
                                 "when they are too small"),
                             describe_innovations, sample_innovations },
  [PEL_PLOT_CORNERS] = { N_ ("Corners"),
                         N_ ("Corners tracked, those that the filter accepted, and landmarks in "
                             "its state"),
                         describe_corners, sample_corners, true },
  [PEL_PLOT_RATES] = { N_ ("Rates"), N_ ("Turn rates about the body’s own axes"), describe_rates,
                       sample_rates },
};

const char *
pel_plot_kind_label (PelPlotKind kind)
{
  return _ (kinds[kind].label);
}

const char *
pel_plot_kind_help (PelPlotKind kind)
{
  return _ (kinds[kind].help);
}

PelPlot *
pel_plot_new (PelPlotKind kind, PelAxes axes, double span_s)
{
  PelPlot *plot = g_new (PelPlot, 1);
  *plot = (PelPlot){ .kind = kind, .axes = axes, .span_s = span_s };
  plot->vehicle.R_body_from_vehicle = mat3_identity ();
  kinds[kind].describe (plot);
  pel_plot_update (plot, NULL);
  return plot;
}

void
pel_plot_free (PelPlot *plot)
{
  for (int i = 0; i < plot->curve_count; i++)
    pel_trace_release (&plot->curves[i].trace);
  g_clear_pointer (&plot->snapshot, pel_snapshot_unref);
  g_free (plot);
}

static double
time_of (const PelPlot *plot, const PelHistoryPoint *point)
{
  return (double) (point->state.time_ns - plot->snapshot->start_ns) * 1e-9;
}

static double
time_at (const PelPlot *plot, size_t index)
{
  return time_of (plot, pel_series_at (plot->snapshot->history, index));
}

/* The last frame at or before a time, or the first. The history must not be empty. */
static size_t
frame_before (const PelPlot *plot, double time_s)
{
  size_t low = 0, high = pel_series_count (plot->snapshot->history);
  while (high - low > 1) {
    const size_t middle = low + (high - low) / 2;
    if (time_at (plot, middle) <= time_s)
      low = middle;
    else
      high = middle;
  }
  return low;
}

/* `point` may be NULL. */
static void
sample (const PelPlot *plot, const PelHistoryPoint *point, double values[PEL_MAX_CURVES])
{
  for (int i = 0; i < PEL_MAX_CURVES; i++)
    values[i] = NAN;
  if (point != NULL && (point->state.has_pose || kinds[plot->kind].works_without_pose))
    kinds[plot->kind].sample (plot, point, values);
}

static void
add_point (PelPlot *plot, const PelHistoryPoint *point)
{
  double values[PEL_MAX_CURVES];
  sample (plot, point, values);
  const bool restarted = point->state.segment != plot->segment;
  plot->segment = point->state.segment;
  for (int i = 0; i < plot->curve_count; i++) {
    if (restarted && !kinds[plot->kind].works_without_pose)
      pel_trace_add (&plot->curves[i].trace, 0, NAN);
    pel_trace_add (&plot->curves[i].trace, time_of (plot, point), values[i]);
  }
}

static void
start_over (PelPlot *plot, size_t first)
{
  for (int i = 0; i < plot->curve_count; i++)
    pel_trace_clear (&plot->curves[i].trace);
  plot->cursor.next = first;
}

static bool
adopt_vehicle_frame (PelPlot *plot)
{
  const PelVehicleFrame now = pel_vehicle_frame (plot->snapshot);
  const Mat3 change =
      mat3_mul (mat3_transpose (now.R_body_from_vehicle), plot->vehicle.R_body_from_vehicle);
  const bool has_changed = vec3_norm (so3_log (change)) > REMOUNT_RAD;
  if (has_changed || plot->cursor.next == 0)
    plot->vehicle = now;
  return has_changed;
}

static bool
has_history (const PelPlot *plot)
{
  return plot->snapshot != NULL && pel_series_count (plot->snapshot->history) > 0;
}

void
pel_plot_update (PelPlot *plot, PelSnapshot *snapshot)
{
  g_autoptr (PelSnapshot) previous = g_steal_pointer (&plot->snapshot);
  plot->snapshot = snapshot != NULL ? pel_snapshot_ref (snapshot) : NULL;
  if (snapshot == NULL || !has_history (plot)) {
    start_over (plot, 0);
    plot->from_s = 0;
    plot->to_s = plot->span_s > 0 ? plot->span_s : LEAST_DURATION_S;
    return;
  }

  const double now_s = time_of (plot, &snapshot->now);
  const double first_s = time_at (plot, 0) < 1 ? 0 : time_at (plot, 0);
  plot->from_s = plot->span_s > 0 ? fmax (first_s, now_s - plot->span_s) : first_s;
  plot->to_s = fmax (now_s, plot->from_s + (plot->span_s > 0 ? plot->span_s : LEAST_DURATION_S));

  bool is_stale = pel_series_cursor_rewind (&plot->cursor, snapshot->history);
  if (plot->kind == PEL_PLOT_ATTITUDE)
    is_stale |= adopt_vehicle_frame (plot);
  if (is_stale || plot->span_s > 0
      || (previous != NULL && previous->start_ns != snapshot->start_ns))
    start_over (plot, plot->span_s > 0 ? frame_before (plot, plot->from_s) : 0);
  const PelHistoryPoint *point;
  while ((point = pel_series_cursor_next (&plot->cursor, snapshot->history)) != NULL)
    add_point (plot, point);
}

double
pel_plot_read (const PelPlot *plot, double time_s, double values[PEL_MAX_CURVES])
{
  if (!has_history (plot)) {
    sample (plot, NULL, values);
    return NAN;
  }
  const size_t last = pel_series_count (plot->snapshot->history) - 1;
  size_t index = isnan (time_s) ? last : frame_before (plot, time_s);
  if (index < last && time_at (plot, index + 1) - time_s < time_s - time_at (plot, index))
    index++;
  sample (plot, pel_series_at (plot->snapshot->history, index), values);
  return time_at (plot, index);
}

const char *
pel_plot_note (const PelPlot *plot)
{
  if (!has_history (plot))
    return NULL;
  const bool is_empty = plot->curves[0].trace.bins->len == 0;
  if (is_empty && !plot->snapshot->now.state.has_pose)
    return _ ("Nothing to plot until the estimator has a pose.");
  if (is_empty && plot->kind == PEL_PLOT_INNOVATIONS)
    return _ ("No measurement has updated the filter.");
  if (is_empty && plot->curve_count > 1 && plot->curves[1].style == PEL_CURVE_BAND)
    return _ ("There is no truth to compare with, so only the filter’s own ±3σ is shown.");
  if (plot->kind == PEL_PLOT_INNOVATIONS)
    return _ ("Ideally 1. Well above it, Q or R is too small; well below, too large.");
  return plot->kind == PEL_PLOT_ATTITUDE ? pel_vehicle_frame_text (&plot->vehicle) : NULL;
}
