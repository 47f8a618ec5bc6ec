#include "widgets/scene/ruler.h"

#include "widgets/common/ticks.h"

#include <glib/gi18n-lib.h>

#define PICK_RADIUS_PX 14
#define RING_RADIUS_PX 7
#define MAX_DECIMALS 5

static size_t
landmark_count (const PelSnapshot *snapshot)
{
  return snapshot == NULL
             ? 0
             : (size_t) snapshot->now.state.landmark_count + pel_series_count (snapshot->retired);
}

/* The present ones, then the retired, newest first. */
static const PelLandmark *
landmark_at (const PelSnapshot *snapshot, size_t index)
{
  return index < (size_t) snapshot->now.state.landmark_count
             ? &snapshot->landmarks[index]
             : pel_series_at (snapshot->retired, landmark_count (snapshot) - 1 - index);
}

/* The count if there is none. */
static size_t
find (const PelSnapshot *snapshot, uint32_t id)
{
  const size_t count = landmark_count (snapshot);
  size_t i = 0;
  while (i < count && landmark_at (snapshot, i)->id != id)
    i++;
  return i;
}

static bool
project (const PelPose *T_world_from_eye, PelCanvasSize size, Vec3 point_m, double *x, double *y)
{
  const Vec3 p_m = pel_pose_apply_inverse (*T_world_from_eye, point_m);
  *x = size.width / 2 + pel_orbit_focal_px (size) * p_m.x / p_m.z;
  *y = size.height / 2 + pel_orbit_focal_px (size) * p_m.y / p_m.z;
  return p_m.z > 0 && isfinite (*x + *y);
}

void
pel_ruler_pick (PelRuler *ruler, const PelSnapshot *snapshot, const PelOrbit *orbit,
                PelCanvasSize size, double x, double y)
{
  const PelPose T_world_from_eye = pel_orbit_world_from_eye (orbit);
  const PelLandmark *nearest = NULL;
  double least_px = PICK_RADIUS_PX, at_x, at_y;
  ruler->count %= 2;
  for (size_t i = 0; i < landmark_count (snapshot); i++) {
    const PelLandmark *landmark = landmark_at (snapshot, i);
    if (project (&T_world_from_eye, size, landmark->position_world_m, &at_x, &at_y)
        && hypot (at_x - x, at_y - y) < least_px
        && (ruler->count == 0 || landmark->id != ruler->ends[0].id)) {
      least_px = hypot (at_x - x, at_y - y);
      nearest = landmark;
    }
  }
  if (nearest != NULL)
    ruler->ends[ruler->count++] = *nearest;
  else
    ruler->count = 0;
}

void
pel_ruler_step (PelRuler *ruler, const PelSnapshot *snapshot, int end, int direction)
{
  const int count = snapshot != NULL ? snapshot->now.state.landmark_count : 0;
  if (count < 2)
    return;
  end = MIN (end, ruler->count);
  const size_t found = end < ruler->count ? find (snapshot, ruler->ends[end].id) : (size_t) count;
  int index = found < (size_t) count ? ((int) found + direction + count) % count : 0;
  if (1 - end < ruler->count && snapshot->landmarks[index].id == ruler->ends[1 - end].id)
    index = (index + direction + count) % count;
  ruler->ends[end] = snapshot->landmarks[index];
  ruler->count = MAX (ruler->count, end + 1);
}

void
pel_ruler_update (PelRuler *ruler, const PelSnapshot *snapshot)
{
  int kept = 0;
  for (int i = 0; i < ruler->count; i++) {
    const size_t index = find (snapshot, ruler->ends[i].id);
    if (index < landmark_count (snapshot))
      ruler->ends[kept++] = *landmark_at (snapshot, index);
  }
  ruler->count = kept;
}

double
pel_ruler_distance_m (const PelRuler *ruler, double *sigma_m)
{
  const PelLandmark *a = &ruler->ends[0], *b = &ruler->ends[1];
  const Vec3 span_m = vec3_sub (b->position_world_m, a->position_world_m);
  const Vec3 along = vec3_norm (span_m) > 0 ? vec3_unit (span_m) : (Vec3){ 1, 0, 0 };
  *sigma_m = sqrt (fmax (
      vec3_dot (along, mat3_apply (mat3_add_scaled (a->covariance_m2, b->covariance_m2, 1), along)),
      0));
  return vec3_norm (span_m);
}

char *
pel_ruler_describe (const PelRuler *ruler)
{
  if (ruler->count < 2)
    return g_strdup (ruler->count == 0 ? _ ("Click a landmark, or press 1")
                                       : _ ("Click another, or press 2"));
  double sigma_m;
  const double distance_m = pel_ruler_distance_m (ruler, &sigma_m);
  /* As many decimals as give σ two figures. */
  const int decimals =
      sigma_m > 0 ? (int) fmax (fmin (1 - floor (log10 (sigma_m)), MAX_DECIMALS), 0) : 3;
  char distance[PEL_NUMBER_SIZE], sigma[PEL_NUMBER_SIZE];
  return g_strdup_printf ("%s ± %s m", pel_format_number (distance, distance_m, decimals),
                          pel_format_number (sigma, sigma_m, decimals));
}

void
pel_ruler_draw (const PelRuler *ruler, cairo_t *cr, const PelPalette *palette,
                const PelOrbit *orbit, PelCanvasSize size)
{
  const PelPose T_world_from_eye = pel_orbit_world_from_eye (orbit);
  double x[2] = { 0 }, y[2] = { 0 };
  int shown = 0;
  for (int i = 0; i < ruler->count; i++)
    if (project (&T_world_from_eye, size, ruler->ends[i].position_world_m, &x[i], &y[i])) {
      cairo_new_sub_path (cr);
      cairo_arc (cr, x[i], y[i], RING_RADIUS_PX, 0, 2 * M_PI);
      shown++;
    }
  if (shown == 2) {
    cairo_move_to (cr, x[0], y[0]);
    cairo_line_to (cr, x[1], y[1]);
  }
  pel_palette_set_source (palette, cr, PEL_INK_FOREGROUND, 1);
  cairo_set_line_width (cr, 1.5);
  cairo_stroke (cr);
}
