/* Levenberg-Marquardt over the intrinsics alone: each view's pose is fitted afresh and eliminated.
 * That leaves one small system per view, from which the leave-one-out figures follow at once. */
#include "estimator/calibration/lens-fit.h"

#include "estimator/math/dense.h"

#include <glib/gi18n-lib.h>
#include <string.h>

#define N PEL_INTRINSIC_COUNT
#define MAX_ITERATIONS 60
#define SEARCH_VIEWS 12
#define MIN_TILT_RAD (10 * PEL_RAD_PER_DEG)
#define MAX_FOCAL_SIGMA 0.03 /* of itself */
#define MIN_NOISE_PX 0.01
#define CLEARLY_BETTER 0.85

G_DEFINE_QUARK (pel_calibration_error, pel_calibration_error)

/* Normal equations in the intrinsics. */
typedef struct {
  double information[N][N], pull[N];
  double cost;
} Reduced;

static void
accumulate (Reduced *sum, const Reduced *term, double sign)
{
  sum->cost += sign * term->cost;
  for (int i = 0; i < N; i++) {
    sum->pull[i] += sign * term->pull[i];
    for (int j = 0; j <= i; j++)
      sum->information[i][j] += sign * term->information[i][j];
  }
}

/* Refits the view's pose for this camera, and eliminates it. */
static bool
reduce_view (const PelTarget *target, const PelCamera *camera, PelFittedView *view,
             Reduced *reduced)
{
  PelViewEquations e;
  view->rms_px = pel_target_pose_refine (target, camera, view->view, &view->T_cam_from_target);
  if (isinf (view->rms_px)
      || !pel_view_equations (target, camera, view->view, view->T_cam_from_target, 0, &e))
    return false;
  for (int k = PEL_VIEW_UNKNOWNS - 1; k >= N; k--)
    for (int i = 0; i < k; i++) {
      const double weight = e.information[k][i] / e.information[k][k];
      e.pull[i] -= weight * e.pull[k];
      for (int j = 0; j <= i; j++)
        e.information[i][j] -= weight * e.information[k][j];
    }
  reduced->cost = e.cost;
  for (int i = 0; i < N; i++) {
    reduced->pull[i] = e.pull[i];
    memcpy (reduced->information[i], e.information[i], sizeof reduced->information[i]);
  }
  return true;
}

/* The cost is infinite if some view cannot be fitted. */
static Reduced
reduce_all (const PelLensFit *fit, const PelCamera *camera, PelFittedView *views)
{
  Reduced sum = { 0 }, term;
  for (int v = 0; v < fit->view_count; v++) {
    if (!reduce_view (&fit->target, camera, &views[v], &term))
      return (Reduced){ .cost = INFINITY };
    accumulate (&sum, &term, 1);
  }
  return sum;
}

/* Solves for the first `free` intrinsics. `covariance` (may be NULL) receives the inverse. */
static bool
solve (const Reduced *r, int free, double damping, double step[N], double covariance[N][N])
{
  double inverse[N][N] = { { 0 } };
  for (int i = 0; i < N; i++) {
    for (int j = 0; j < i && i < free; j++)
      inverse[i][j] = r->information[i][j];
    inverse[i][i] = i < free ? r->information[i][i] * (1 + damping) : 1e300;
  }
  if (!pel_dense_invert (&inverse[0][0], N))
    return false;
  for (int i = 0; i < N; i++) {
    step[i] = 0;
    for (int j = 0; j < free && i < free; j++)
      step[i] += inverse[i][j] * r->pull[j];
  }
  if (covariance != NULL)
    memcpy (covariance, inverse, sizeof inverse);
  return true;
}

static bool
is_cancelled (const PelLensFitOptions *options)
{
  return options->is_cancelled != NULL && options->is_cancelled (options->cancel_data);
}

/* Poses every `stride`th view from scratch, and returns their mean misfit. */
static double
pose_views (PelLensFit *fit, const PelCamera *camera, int stride)
{
  double sum_px = 0;
  for (int v = 0; v < fit->view_count; v += stride)
    sum_px += pel_target_pose (&fit->target, camera, fit->views[v].view,
                               &fit->views[v].T_cam_from_target);
  return sum_px;
}

static void
search_focal_length (PelLensFit *fit, const PelLensFitOptions *options)
{
  PelCamera camera = fit->camera;
  const double aspect = camera.fy_px / camera.fx_px,
               side_px = MAX (camera.width_px, camera.height_px);
  double best_px = INFINITY;
  for (int i = 0; i < 20 && !is_cancelled (options); i++) {
    camera.fx_px = 0.2 * side_px * pow (1.2, i);
    camera.fy_px = aspect * camera.fx_px;
    const double misfit_px = pose_views (fit, &camera, 1 + fit->view_count / SEARCH_VIEWS);
    if (misfit_px < best_px) {
      best_px = misfit_px;
      fit->camera = camera;
    }
  }
}

static Reduced
descend (PelLensFit *fit, int free, const PelLensFitOptions *options)
{
  const size_t size = (size_t) fit->view_count * sizeof (PelFittedView);
  g_autofree PelFittedView *trial_views = g_malloc (size);

  Reduced at = reduce_all (fit, &fit->camera, fit->views);
  double damping = 1e-3;
  for (int iteration = 0;
       iteration < MAX_ITERATIONS && isfinite (at.cost) && !is_cancelled (options); iteration++) {
    double step[N], gain = 0;
    if (!solve (&at, free, damping, step, NULL))
      break;
    for (int i = 0; i < N; i++)
      gain += step[i] * at.pull[i];
    if (gain < 1e-7 * at.cost)
      break;
    const PelCamera camera = pel_camera_stepped (fit->camera, step);
    memcpy (trial_views, fit->views, size);
    const Reduced trial = camera.fx_px > 1 && camera.fy_px > 1
                              ? reduce_all (fit, &camera, trial_views)
                              : (Reduced){ .cost = INFINITY };
    damping *= trial.cost < at.cost ? 0.1 : 20;
    if (trial.cost < at.cost) {
      at = trial;
      fit->camera = camera;
      memcpy (fit->views, trial_views, size);
    }
  }
  return at;
}

/* The variance of one field of view, through the lens model. */
static double
fov_variance (const PelCamera *camera, double (*fov_rad) (const PelCamera *),
              double covariance[N][N])
{
  double slopes[N], variance = 0;
  for (int i = 0; i < N; i++) {
    double step[N] = { 0 };
    step[i] = i < 4 ? 1e-3 : 1e-6;
    const PelCamera moved = pel_camera_stepped (*camera, step);
    slopes[i] = (fov_rad (&moved) - fov_rad (camera)) / step[i];
  }
  for (int i = 0; i < N; i++)
    for (int j = 0; j < N; j++)
      variance += slopes[i] * covariance[i][j] * slopes[j];
  return variance;
}

/* Each standard deviation is the larger of the formal one and the jackknife's over the views, which
 * also sees errors that a whole view shares, such as a bent board. */
static bool
assess (PelLensFit *fit, const Reduced *all, int free)
{
  double formal[N][N], jackknife[N][N] = { { 0 } }, step[N], squares_px2 = 0, held_out_px2 = 0,
                       held_out_count = 0;
  const int dof = 2 * fit->corner_count - 6 * fit->view_count - free;
  if (isinf (all->cost) || dof < 1 || !solve (all, free, 0, step, formal))
    return false;
  for (int v = 0; v < fit->view_count; v++) {
    PelFittedView *view = &fit->views[v];
    Reduced own, others = *all;
    if (!reduce_view (&fit->target, &fit->camera, view, &own))
      return false;
    accumulate (&others, &own, -1);
    if (!solve (&others, free, 0, step, NULL))
      return false;
    const PelCamera camera = pel_camera_stepped (fit->camera, step);
    PelPose T = view->T_cam_from_target;
    view->held_out_rms_px = pel_target_pose_refine (&fit->target, &camera, view->view, &T);
    squares_px2 += view->view->sightings->len * view->rms_px * view->rms_px;
    if (isfinite (view->held_out_rms_px)) { /* else the others' lens does not reach this view */
      held_out_px2 += view->view->sightings->len * view->held_out_rms_px * view->held_out_rms_px;
      held_out_count += view->view->sightings->len;
    }
    for (int i = 0; i < N * N; i++)
      jackknife[i / N][i % N] +=
          step[i / N] * step[i % N] * (fit->view_count - 1) / fit->view_count;
  }
  fit->rms_px = sqrt (squares_px2 / fit->corner_count);
  fit->held_out_rms_px = sqrt (held_out_px2 / held_out_count);
  const double noise_px2 = fmax (all->cost / dof, MIN_NOISE_PX * MIN_NOISE_PX);
  for (int i = 0; i < free; i++)
    fit->sigmas[i] = sqrt (fmax (noise_px2 * formal[i][i], jackknife[i][i]));
  fit->fov_h_sigma_rad =
      sqrt (fmax (noise_px2 * fov_variance (&fit->camera, pel_camera_fov_h_rad, formal),
                  fov_variance (&fit->camera, pel_camera_fov_h_rad, jackknife)));
  fit->fov_v_sigma_rad =
      sqrt (fmax (noise_px2 * fov_variance (&fit->camera, pel_camera_fov_v_rad, formal),
                  fov_variance (&fit->camera, pel_camera_fov_v_rad, jackknife)));
  return true;
}

/* rms_px is infinite if it failed. */
static PelLensFit *
fit_one (const PelTarget *target, const GPtrArray *views, PelLens lens,
         const PelLensFitOptions *options)
{
  const PelTargetView *first = views->pdata[0];
  PelLensFit *fit = g_new0 (PelLensFit, 1);
  fit->target = *target;
  fit->view_count = (int) views->len;
  fit->views = g_new0 (PelFittedView, views->len);
  for (guint v = 0; v < views->len; v++) {
    fit->views[v].view = pel_target_view_copy (views->pdata[v]);
    fit->corner_count += (int) fit->views[v].view->sightings->len;
  }
  fit->camera = (PelCamera){ lens,
                             first->width_px,
                             first->height_px,
                             first->width_px,
                             first->width_px,
                             (first->width_px - 1) / 2.0,
                             (first->height_px - 1) / 2.0,
                             { 0 } };
  if (options->keep_shape_of != NULL)
    fit->camera = *options->keep_shape_of;
  search_focal_length (fit, options);

  /* Higher terms come in once the lower ones are near. */
  int free = options->keep_shape_of != NULL ? 2 : lens == PEL_LENS_PINHOLE ? 4 : 8;
  for (int round = 0; round < 2;
       round++) { /* a better lens may flip a pose, or a rectangle's sides */
    pose_views (fit, &fit->camera, 1);
    descend (fit, MIN (free, 6), options);
  }
  Reduced all = descend (fit, free, options);
  if (free == 8 && lens == PEL_LENS_RADTAN) { /* k3 only where it is needed: Kalibr lacks it */
    const PelCamera without = fit->camera;
    const Reduced with = descend (fit, 9, options);
    if (with.cost < CLEARLY_BETTER * CLEARLY_BETTER * all.cost)
      free = 9;
    else
      fit->camera = without;
    all = descend (fit, free, options);
  }
  if (!assess (fit, &all, free))
    fit->rms_px = INFINITY;
  return fit;
}

static bool
check_determined (const PelLensFit *fit, GError **error)
{
  int tilted = 0;
  for (int v = 0; v < fit->view_count; v++)
    tilted += pel_target_tilt_rad (fit->views[v].T_cam_from_target) > MIN_TILT_RAD;
  /* Not by the field of view: a fisheye's image may reach far past where any target can be. */
  if (tilted >= 2 && isfinite (fit->rms_px)
      && fmax (fit->sigmas[0] / fit->camera.fx_px, fit->sigmas[1] / fit->camera.fy_px)
             < MAX_FOCAL_SIGMA)
    return true;
  g_set_error_literal (
      error, PEL_CALIBRATION_ERROR, PEL_CALIBRATION_ERROR_UNDETERMINED,
      tilted < 2
          ? _ ("The views cannot determine the field of view: they all face the camera squarely, "
               "so a wider lens and a nearer target look the same. Add views tilted by 30° or so, "
               "in several directions.")
          : _ ("The views cannot determine the field of view: they are too few, too alike, or face "
               "the camera too squarely. Add views that are tilted in other directions and reach "
               "the image's corners, and check the target's size and the lens model."));
  return false;
}

PelLensFit *
pel_lens_fit (const PelTarget *target, const GPtrArray *views, const PelLensFitOptions *options,
              GError **error)
{
  const bool is_rectangle = target->kind == PEL_TARGET_RECTANGLE;
  const guint needed = PEL_MIN_CALIBRATION_VIEWS * (is_rectangle ? 2 : 1);
  if (views->len < needed) {
    g_set_error (error, PEL_CALIBRATION_ERROR, PEL_CALIBRATION_ERROR_TOO_FEW,
                 _ ("There are too few views of the target: %u. Take at least %u, and better 15, "
                    "tilted in different directions."),
                 views->len, needed);
    return NULL;
  }
  const PelLens lens = options->has_lens ? options->lens
                       : is_rectangle    ? PEL_LENS_PINHOLE
                                         : PEL_LENS_RADTAN;
  g_autoptr (PelLensFit) fit = fit_one (target, views, lens, options);
  if (!options->has_lens && !is_rectangle && options->keep_shape_of == NULL) {
    PelLensFit *other = fit_one (target, views, PEL_LENS_EQUIDISTANT, options);
    if (other->rms_px < CLEARLY_BETTER * fit->rms_px) {
      pel_lens_fit_free (fit);
      fit = other;
    } else {
      pel_lens_fit_free (other);
    }
  }
  if (is_cancelled (options)) {
    g_set_error_literal (error, PEL_CALIBRATION_ERROR, PEL_CALIBRATION_ERROR_CANCELLED,
                         _ ("The calibration was cancelled."));
    return NULL;
  }
  return check_determined (fit, error) ? g_steal_pointer (&fit) : NULL;
}

void
pel_lens_fit_free (PelLensFit *fit)
{
  for (int v = 0; v < fit->view_count; v++)
    pel_target_view_free (fit->views[v].view);
  g_free (fit->views);
  g_free (fit);
}

void
pel_lens_fit_residual (const PelLensFit *fit, int view, guint sighting, double residual_px[2])
{
  const PelSighting *seen = pel_target_view_at (fit->views[view].view, sighting);
  const Vec3 p_cam = pel_pose_apply (fit->views[view].T_cam_from_target,
                                     pel_target_corner (&fit->target, seen->index));
  double uv_px[2];
  const bool projects = pel_camera_project (&fit->camera, p_cam, uv_px, NULL, NULL);
  for (int i = 0; i < 2; i++)
    residual_px[i] = projects ? seen->uv_px[i] - uv_px[i] : NAN;
}
