#include "widgets/plot/chart.h"

#include "estimator/evaluation/score.h"
#include "estimator/math/stats.h"

#include <glib/gi18n-lib.h>

#define SIGMAS 3
#define DEG_PER_RAD (1 / PEL_RAD_PER_DEG)
#define BAND_TAIL 0.025
#define BAND_SIGMAS 1.959964

/* One frame, as a kind's `sample` gets it. */
typedef struct {
  const PelChart *chart;
  const PelViewpoint *viewpoint;
  const PelHistoryPoint *point;
  const PelState *state;
} Sight;

/* Each kind has a function that adds its lanes and curves, and one that gives the curves' values in
 * the same order. Values start as NaN. */

static void
add_lane (PelChart *chart, PelLane lane)
{
  chart->lanes[chart->lane_count++] = lane;
}

/* A star in the key stands for `part`. */
static PelCurve *
add_curve (PelChart *chart, PelCurveStyle style, PelInk ink, const char *label, const char *key,
           const char *part)
{
  PelCurve *curve = &chart->curves[chart->curve_count++];
  *curve = (PelCurve){ .lane = chart->lane_count - 1, .style = style, .ink = ink, .label = label };
  g_autoptr (GString) text = g_string_new (key);
  g_string_replace (text, "*", part, 1);
  g_strlcpy (curve->key, text->str, sizeof curve->key);
  return curve;
}

static const char *
axis_key (PelAxes axes, int axis)
{
  static const char *const keys[2][3] = { { "x", "y", "z" }, { "north", "east", "down" } };
  return keys[axes == PEL_AXES_NED][axis];
}

static void
add_axis_curves (PelChart *chart, PelCurveStyle style, PelAxes axes, const char *key)
{
  for (int axis = 0; axis < 3; axis++)
    add_curve (chart, style, PEL_INK_X + axis, pel_axes_label (axes, axis), key,
               axis_key (axes, axis));
}

static Vec3
shown_vector (const Sight *s, Vec3 v_world)
{
  return pel_axes_vector (s->chart->axes, mat3_apply (s->viewpoint->T_shown_from_world.R, v_world));
}

static Vec3
shown_place (const Sight *s, Vec3 p_world_m)
{
  return vec3_add (shown_vector (s, p_world_m),
                   pel_axes_vector (s->chart->axes, s->viewpoint->T_shown_from_world.t_m));
}

static void
describe_position (PelChart *chart)
{
  add_lane (chart, (PelLane){ .unit = " m", .decimals = 3, .least_range = 0.02 });
  add_axis_curves (chart, PEL_CURVE_LINE, chart->axes, "*_m");
  add_axis_curves (chart, PEL_CURVE_TRUTH, chart->axes, "true_*_m");
}

static void
sample_position (const Sight *s, double *values)
{
  vec3_store (values, shown_place (s, s->state->T_world_from_body.t_m));
  if (s->point->has_truth)
    vec3_store (values + 3, shown_place (s, s->point->T_world_from_true_body.t_m));
}

static void
describe_attitude (PelChart *chart)
{
  static const char *const keys[] = { "roll", "pitch", "yaw" };
  const char *labels[] = { _ ("Roll"), _ ("Pitch"), _ ("Yaw") };
  add_lane (chart, (PelLane){ .unit = "°", .decimals = 1, .least_range = 2 });
  for (int i = 0; i < 6; i++) {
    PelCurve *curve = add_curve (chart, i < 3 ? PEL_CURVE_LINE : PEL_CURVE_TRUTH, PEL_INK_X + i % 3,
                                 labels[i % 3], i < 3 ? "*_deg" : "true_*_deg", keys[i % 3]);
    curve->period = 360;
  }
}

static Vec3
attitude_deg (const Sight *s, Mat3 R_world_from_body)
{
  const Mat3 R = mat3_mul (s->viewpoint->T_shown_from_world.R, R_world_from_body);
  return vec3_scale (pel_axes_attitude_rad (s->chart->axes, &s->viewpoint->vehicle, R),
                     DEG_PER_RAD);
}

static void
sample_attitude (const Sight *s, double *values)
{
  vec3_store (values, attitude_deg (s, s->state->T_world_from_body.R));
  if (s->point->has_truth)
    vec3_store (values + 3, attitude_deg (s, s->point->T_world_from_true_body.R));
}

static void
describe_velocity (PelChart *chart)
{
  add_lane (chart, (PelLane){ .unit = " m/s", .decimals = 2, .least_range = 0.1 });
  add_axis_curves (chart, PEL_CURVE_LINE, chart->axes, "*_mps");
}

static void
sample_velocity (const Sight *s, double *values)
{
  vec3_store (values, shown_vector (s, s->state->velocity_world_mps));
}

static void
describe_rates (PelChart *chart)
{
  add_lane (chart, (PelLane){ .unit = "°/s", .decimals = 1, .least_range = 2 });
  add_axis_curves (chart, PEL_CURVE_LINE, PEL_AXES_Z_UP, "*_degps");
}

static void
sample_rates (const Sight *s, double *values)
{
  if (s->state->has_turn_rate)
    vec3_store (values, vec3_scale (s->state->turn_body_radps, DEG_PER_RAD));
}

/* Biases are along the IMU's own axes, whatever the world's are called. */
static void
describe_biases (PelChart *chart)
{
  add_lane (chart, (PelLane){ _ ("Gyro"), "°/s", .decimals = 3, .least_range = 0.02 });
  add_axis_curves (chart, PEL_CURVE_LINE, PEL_AXES_Z_UP, "gyro_*_degps");
  add_lane (chart, (PelLane){ _ ("Accel."), " m/s²", .decimals = 3, .least_range = 0.02 });
  add_axis_curves (chart, PEL_CURVE_LINE, PEL_AXES_Z_UP, "accel_*_mps2");
}

static void
sample_biases (const Sight *s, double *values)
{
  vec3_store (values, vec3_scale (s->state->gyro_bias_radps, DEG_PER_RAD));
  vec3_store (values + 3, s->state->accel_bias_mps2);
}

static void
describe_errors (PelChart *chart, PelLane lane, const char *error_key, const char *band_key)
{
  for (int axis = 0; axis < 3; axis++) {
    const char *part = axis_key (chart->axes, axis);
    add_lane (chart, lane);
    add_curve (chart, PEL_CURVE_LINE, PEL_INK_X + axis, pel_axes_label (chart->axes, axis),
               error_key, part);
    add_curve (chart, PEL_CURVE_BAND, PEL_INK_X + axis, "3σ", band_key, part);
  }
}

static void
sample_errors (const Sight *s, Vec3 error_world, Mat3 covariance, double scale, double *values)
{
  const Vec3 error = shown_vector (s, error_world);
  for (int axis = 0; axis < 3; axis++, values += 2) {
    const Vec3 along = mat3_row (s->viewpoint->T_shown_from_world.R, axis);
    values[0] = s->point->has_truth ? scale * vec3_get (error, axis) : NAN;
    values[1] = scale * SIGMAS * sqrt (vec3_dot (along, mat3_apply (covariance, along)));
  }
}

static void
describe_position_error (PelChart *chart)
{
  describe_errors (chart, (PelLane){ .unit = " m", .decimals = 3, .least_range = 0.002 },
                   "error_*_m", "three_sigma_*_m");
}

static void
sample_position_error (const Sight *s, double *values)
{
  const Vec3 error_m =
      vec3_sub (s->state->T_world_from_body.t_m, s->point->T_world_from_true_body.t_m);
  sample_errors (s, error_m, s->state->position_covariance_m2, 1, values);
}

static void
describe_attitude_error (PelChart *chart)
{
  describe_errors (chart, (PelLane){ .unit = "°", .decimals = 2, .least_range = 0.05 },
                   "error_*_deg", "three_sigma_*_deg");
}

static void
sample_attitude_error (const Sight *s, double *values)
{
  Vec3 error_rad = { 0, 0, 0 };
  if (s->point->has_truth)
    error_rad = so3_log (mat3_mul (s->state->T_world_from_body.R,
                                   mat3_transpose (s->point->T_world_from_true_body.R)));
  sample_errors (s, error_rad, s->state->attitude_covariance_rad2, DEG_PER_RAD, values);
}

static void
describe_chi2 (PelChart *chart, const char *label, const char *key, double ideal)
{
  const PelLane lane = {
    .unit = "", .decimals = 2, .least_range = 1.5 * ideal, .from_zero = true, .ideal = ideal
  };
  add_lane (chart, lane);
  add_curve (chart, PEL_CURVE_LINE, PEL_INK_ESTIMATE, label, "*", key);
  add_curve (chart, PEL_CURVE_CEILING, PEL_INK_RETIRED, _ ("95 % band"), "*_high", key);
  add_curve (chart, PEL_CURVE_FLOOR, PEL_INK_RETIRED, "", "*_low", key);
  for (int dof = 1; chart->lane_count == 1 && dof <= PEL_EXACT_BANDS; dof++) {
    chart->chi2_bands[dof][0] = pel_chi2_quantile (1 - BAND_TAIL, dof);
    chart->chi2_bands[dof][1] = pel_chi2_quantile (BAND_TAIL, dof);
  }
}

/* Beyond the table, Wilson and Hilferty's cube is right to a part in a thousand. */
static void
sample_chi2 (const Sight *s, double chi2, int dof, double scale, double *values)
{
  values[0] = scale * chi2;
  const double variance = 2.0 / (9 * dof);
  for (int side = 0; side < 2; side++) {
    const double root = 1 - variance + (1 - 2 * side) * BAND_SIGMAS * sqrt (variance);
    values[1 + side] =
        scale
        * (dof <= PEL_EXACT_BANDS ? s->chart->chi2_bands[dof][side] : dof * root * root * root);
  }
}

static void
describe_innovations (PelChart *chart)
{
  describe_chi2 (chart, _ ("NIS per degree of freedom"), "nis_per_dof", 1);
}

static void
sample_innovations (const Sight *s, double *values)
{
  if (s->state->nis_dof > 0)
    sample_chi2 (s, s->state->nis, s->state->nis_dof, 1.0 / s->state->nis_dof, values);
}

static void
describe_nees (PelChart *chart)
{
  describe_chi2 (chart, _ ("Position NEES"), "position_nees", 3);
  describe_chi2 (chart, _ ("Attitude NEES"), "attitude_nees", 3);
}

static void
sample_nees (const Sight *s, double *values)
{
  PelNees nees;
  if (!pel_nees (s->point, &nees))
    return;
  sample_chi2 (s, nees.position, 3, 1, values);
  sample_chi2 (s, nees.attitude, 3, 1, values + 3);
}

static void
describe_corners (PelChart *chart)
{
  add_lane (chart, (PelLane){ .unit = "", .least_range = 10, .from_zero = true });
  add_curve (chart, PEL_CURVE_LINE, PEL_INK_CORNER, _ ("Tracked"), "tracked", "");
  add_curve (chart, PEL_CURVE_LINE, PEL_INK_Z, _ ("Accepted"), "accepted", "");
  add_curve (chart, PEL_CURVE_LINE, PEL_INK_LANDMARK, _ ("Landmarks"), "landmarks", "");
}

static void
sample_corners (const Sight *s, double *values)
{
  values[0] = s->state->corners_tracked;
  values[1] = s->state->corners_accepted;
  values[2] = s->state->landmark_count;
}

static const struct {
  const char *label, *help;
  void (*describe) (PelChart *chart);
  void (*sample) (const Sight *s, double *values);
  bool follows_world, works_without_pose;
} kinds[PEL_PLOT_KIND_COUNT] = {
  [PEL_PLOT_POSITION] = { N_ ("Position"), N_ ("Where the IMU is, from where the estimate started"),
                          describe_position, sample_position, true },
  [PEL_PLOT_ATTITUDE] = { N_ ("Attitude"), N_ ("Roll, pitch and yaw"), describe_attitude,
                          sample_attitude, true },
  [PEL_PLOT_VELOCITY] = { N_ ("Velocity"), N_ ("Velocity along the world’s axes"),
                          describe_velocity, sample_velocity, true },
  [PEL_PLOT_BIASES] = { N_ ("Biases"), N_ ("Estimated sensor biases, along the IMU’s own axes"),
                        describe_biases, sample_biases },
  [PEL_PLOT_POSITION_ERROR] = { N_ ("Position Error"),
                                N_ ("Estimate minus truth. It should stay inside the filter’s ±3σ"),
                                describe_position_error, sample_position_error, true },
  [PEL_PLOT_ATTITUDE_ERROR] = { N_ ("Attitude Error"),
                                N_ ("Rotation from truth to estimate about the world’s axes. It "
                                    "should stay inside ±3σ"),
                                describe_attitude_error, sample_attitude_error, true },
  [PEL_PLOT_INNOVATIONS] = { N_ ("Innovations"),
                             N_ ("Normalised innovation squared (NIS), against its chi-square "
                                 "band"),
                             describe_innovations, sample_innovations },
  [PEL_PLOT_NEES] = { N_ ("NEES"),
                      N_ ("Normalised estimation error squared, against its chi-square band"),
                      describe_nees, sample_nees },
  [PEL_PLOT_CONSISTENCY] = { N_ ("Consistency"), N_ ("The innovations’ histogram, and their "
                                                     "correlation along a track") },
  [PEL_PLOT_CORNERS] = { N_ ("Corners"),
                         N_ ("Corners tracked, those that the filter accepted, and landmarks in "
                             "its state"),
                         describe_corners, sample_corners, false, true },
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

/* A truth goes with the line of its ink, and a band with the line before it. */
static void
split (PelChart *chart)
{
  const PelChart joined = *chart;
  int lane_of_ink[PEL_INK_COUNT] = { 0 };
  chart->lane_count = 0;
  for (int c = 0; c < chart->curve_count; c++) {
    PelCurve *curve = &chart->curves[c];
    if (curve->style == PEL_CURVE_LINE) {
      lane_of_ink[curve->ink] = chart->lane_count;
      add_lane (chart, joined.lanes[curve->lane]);
    }
    const bool is_truth = curve->style == PEL_CURVE_TRUTH;
    curve->lane = is_truth ? lane_of_ink[curve->ink] : chart->lane_count - 1;
    if (curve->ink != PEL_INK_RETIRED)
      curve->ink = is_truth ? PEL_INK_TRUTH : PEL_INK_ESTIMATE;
  }
}

void
pel_chart_init (PelChart *chart, PelPlotKind kind, PelAxes axes, bool is_split)
{
  *chart = (PelChart){ .kind = kind,
                       .axes = axes,
                       .is_split = is_split,
                       .follows_world = kinds[kind].follows_world,
                       .works_without_pose = kinds[kind].works_without_pose };
  if (kinds[kind].describe != NULL)
    kinds[kind].describe (chart);
  if (is_split)
    split (chart);
}

void
pel_chart_sample (const PelChart *chart, const PelViewpoint *viewpoint,
                  const PelHistoryPoint *point, double values[PEL_MAX_CURVES])
{
  for (int i = 0; i < PEL_MAX_CURVES; i++)
    values[i] = NAN;
  if (point != NULL && chart->curve_count > 0
      && (point->state.has_pose || chart->works_without_pose))
    kinds[chart->kind].sample (&(Sight){ chart, viewpoint, point, &point->state }, values);
}
