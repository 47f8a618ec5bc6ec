#include "estimator/calibration/capture.h"

#include "estimator/sample.h"

#include <glib/gi18n-lib.h>

#define MAX_EDGE_PX 5.5 /* in an image up to 1000 px wide */
#define MAX_SPEED_WIDTHS_PER_S 0.5
#define MIN_NOVELTY 0.12
#define ENOUGH_TILT_RAD (20 * PEL_RAD_PER_DEG)
#define ENOUGH_COVERAGE 0.75
#define ENOUGH_VIEWS 15

/* Roughly where a view has the target, each part about 1 across its range. */
typedef struct {
  Vec3 place;  /* its centre in the image, and its spread */
  Vec3 normal; /* in the camera's axes, facing away */
} Placement;

struct PelCapture {
  PelTarget target;
  bool from_video;
  GPtrArray *views;
  GArray *placements;
  Placement last; /* of the view offered before, kept or not */
  int64_t last_ns;
};

PelCapture *
pel_capture_new (const PelTarget *target, bool from_video)
{
  PelCapture *capture = g_new0 (PelCapture, 1);
  capture->target = *target;
  capture->from_video = from_video;
  capture->views = g_ptr_array_new_with_free_func ((GDestroyNotify) pel_target_view_free);
  capture->placements = g_array_new (false, false, sizeof (Placement));
  capture->last_ns = INT64_MIN / 2;
  return capture;
}

void
pel_capture_free (PelCapture *capture)
{
  g_ptr_array_unref (capture->views);
  g_array_unref (capture->placements);
  g_free (capture);
}

static Placement
place (const PelTarget *target, PelTargetView *view)
{
  const guint count = view->sightings->len;
  Placement p = { .normal = { 0, 0, 1 } };
  double squares = 0;
  for (guint i = 0; i < count; i++) {
    const double *uv_px = pel_target_view_at (view, i)->uv_px;
    const Vec3 at = { uv_px[0] / view->width_px, uv_px[1] / view->height_px, 0 };
    p.place = vec3_add_scaled (p.place, at, 1.0 / count);
    squares += vec3_dot (at, at) / count;
  }
  p.place.z = 2 * sqrt (fmax (squares - vec3_dot (p.place, p.place), 0));

  /* Any middling lens gives the tilt well enough. */
  PelCamera camera = pel_camera_from_fov (view->width_px, view->height_px, 1.3, 1.3);
  camera.fy_px = camera.fx_px;
  PelPose T;
  if (isfinite (pel_target_pose (target, &camera, view, &T)))
    p.normal = vec3_scale (mat3_column (T.R, 2), copysign (1, T.R.m[2][2]));
  return p;
}

static PelViewVerdict
judge_video (PelCapture *capture, const PelTargetView *view, Placement p, int64_t time_ns)
{
  const double step_s = pel_seconds (time_ns - capture->last_ns);
  const double moved = hypot (p.place.x - capture->last.place.x, p.place.y - capture->last.place.y);
  capture->last = p;
  capture->last_ns = time_ns;
  if (view->edge_px > MAX_EDGE_PX * fmax (1, view->width_px / 1000.0))
    return PEL_VIEW_BLURRED;
  if (step_s > 0 && step_s < 0.25 && moved > MAX_SPEED_WIDTHS_PER_S * step_s)
    return PEL_VIEW_MOVING;
  for (guint i = 0; i < capture->placements->len; i++) {
    const Placement *kept = &g_array_index (capture->placements, Placement, i);
    if (hypot (vec3_distance (p.place, kept->place), 0.7 * vec3_distance (p.normal, kept->normal))
        < MIN_NOVELTY)
      return PEL_VIEW_SIMILAR;
  }
  return PEL_VIEW_KEPT;
}

PelViewVerdict
pel_capture_offer (PelCapture *capture, const PelTargetView *view, int64_t time_ns)
{
  const PelTargetView *first = capture->views->len > 0 ? capture->views->pdata[0] : view;
  if (view->width_px != first->width_px || view->height_px != first->height_px)
    return PEL_VIEW_WRONG_SIZE;
  if (view->sightings->len == 0)
    return view->seen_rows >= 3 ? PEL_VIEW_WRONG_BOARD : PEL_VIEW_NOT_FOUND;
  if (capture->views->len == PEL_MAX_CAPTURED_VIEWS)
    return PEL_VIEW_ENOUGH;
  g_autoptr (PelTargetView) copy = pel_target_view_copy (view);
  const Placement placement = place (&capture->target, copy);
  const PelViewVerdict verdict =
      capture->from_video ? judge_video (capture, view, placement, time_ns) : PEL_VIEW_KEPT;
  if (verdict == PEL_VIEW_KEPT) {
    g_ptr_array_add (capture->views, g_steal_pointer (&copy));
    g_array_append_val (capture->placements, placement);
  }
  return verdict;
}

void
pel_capture_remove (PelCapture *capture, guint index)
{
  g_ptr_array_remove_index (capture->views, index);
  g_array_remove_index (capture->placements, index);
}

const GPtrArray *
pel_capture_views (const PelCapture *capture)
{
  return capture->views;
}

PelCaptureProgress
pel_capture_progress (const PelCapture *capture)
{
  PelCaptureProgress progress = { .view_count = (int) capture->views->len };
  for (guint v = 0; v < capture->views->len; v++) {
    const PelTargetView *view = capture->views->pdata[v];
    for (guint i = 0; i < view->sightings->len; i++) {
      const double *uv_px = pel_target_view_at (view, i)->uv_px;
      const int column = CLAMP ((int) (uv_px[0] * PEL_COVERAGE_COLUMNS / view->width_px), 0,
                                PEL_COVERAGE_COLUMNS - 1);
      const int row =
          CLAMP ((int) (uv_px[1] * PEL_COVERAGE_ROWS / view->height_px), 0, PEL_COVERAGE_ROWS - 1);
      if (progress.corners[row][column]++ == 0)
        progress.coverage += 1.0 / (PEL_COVERAGE_COLUMNS * PEL_COVERAGE_ROWS);
    }
    const Vec3 normal = g_array_index (capture->placements, Placement, v).normal;
    const double leans[PEL_TILT_COUNT] = { normal.x, -normal.x, normal.y, -normal.y };
    for (PelTilt tilt = 0; tilt < PEL_TILT_COUNT; tilt++)
      progress.tilt[tilt] =
          fmax (progress.tilt[tilt], fmin (leans[tilt] / sin (ENOUGH_TILT_RAD), 1));
  }
  progress.complete = progress.view_count >= ENOUGH_VIEWS && progress.coverage >= ENOUGH_COVERAGE;
  for (PelTilt tilt = 0; tilt < PEL_TILT_COUNT; tilt++)
    progress.complete = progress.complete && progress.tilt[tilt] == 1;
  return progress;
}

const char *
pel_capture_advice (const PelCapture *capture)
{
  static const char *const tilts[PEL_TILT_COUNT] = {
    N_ ("Tilt the target so that its left edge, in the image, is farther away."),
    N_ ("Tilt the target so that its right edge, in the image, is farther away."),
    N_ ("Tilt the target so that its top edge is farther away."),
    N_ ("Tilt the target so that its bottom edge is farther away."),
  };
  static const char *const quarters[4] = {
    N_ ("Move the target into the top left corner of the image."),
    N_ ("Move the target into the top right corner of the image."),
    N_ ("Move the target into the bottom left corner of the image."),
    N_ ("Move the target into the bottom right corner of the image."),
  };
  const PelCaptureProgress progress = pel_capture_progress (capture);
  if (progress.view_count == 0)
    return _ ("Hold the whole target before the camera, filling about half of the image.");
  if (progress.complete)
    return _ ("That is enough for a good calibration.");
  for (PelTilt tilt = 0; tilt < PEL_TILT_COUNT; tilt++)
    if (progress.tilt[tilt] < 1)
      return _ (tilts[tilt]);
  int empty[4] = { 0 }, emptiest = 0;
  for (int row = 0; row < PEL_COVERAGE_ROWS; row++)
    for (int column = 0; column < PEL_COVERAGE_COLUMNS; column++)
      empty[2 * (2 * row / PEL_COVERAGE_ROWS) + 2 * column / PEL_COVERAGE_COLUMNS] +=
          progress.corners[row][column] == 0;
  for (int i = 1; i < 4; i++)
    emptiest = empty[i] > empty[emptiest] ? i : emptiest;
  return progress.coverage < ENOUGH_COVERAGE ? _ (quarters[emptiest])
                                             : _ ("Take a few more views, nearer and farther.");
}

char *
pel_capture_explain (const PelCapture *capture, PelViewVerdict verdict, const PelTargetView *view)
{
  static const char *const plain[] = {
    [PEL_VIEW_KEPT] = N_ ("The view was kept."),
    [PEL_VIEW_NOT_FOUND] = N_ ("The target was not found."),
    [PEL_VIEW_BLURRED] = N_ ("The target is blurred. Focus the lens, or hold it steadier."),
    [PEL_VIEW_MOVING] = N_ ("The target is moving. Hold it still for a moment."),
    [PEL_VIEW_SIMILAR] = N_ ("This view is like one already kept."),
    [PEL_VIEW_ENOUGH] = N_ ("There is no room for more views."),
  };
  if (verdict == PEL_VIEW_WRONG_BOARD)
    return g_strdup_printf (
        _ ("The board shows %d×%d inner corners, not %d×%d. Check the kind of target, count the "
           "corners where four squares meet, and keep the whole board in view."),
        view->seen_columns, view->seen_rows, capture->target.columns, capture->target.rows);
  if (verdict == PEL_VIEW_WRONG_SIZE) {
    const PelTargetView *first = capture->views->pdata[0];
    return g_strdup_printf (
        _ ("The image's size is %d×%d, but the others are %d×%d. Calibrate one size at a time."),
        view->width_px, view->height_px, first->width_px, first->height_px);
  }
  return g_strdup (_ (plain[verdict]));
}
