#include "widgets/scene/ruler.h"

#include "widgets/common/ticks.h"
#include "widgets/scene/picking.h"

#include <glib/gi18n-lib.h>

#define RING_RADIUS_PX 7
#define MAX_DECIMALS 5

void
pel_ruler_pick (PelRuler *ruler, const PelSnapshot *snapshot, const PelOrbit *orbit,
                PelCanvasSize size, double x, double y)
{
  ruler->count %= 2;
  const PelPickFilter filter = { .skipped_id = ruler->count > 0 ? ruler->ends[0].id : 0 };
  const PelLandmark *nearest = pel_landmark_pick (snapshot, orbit, size, x, y, filter);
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
  const int found = end < ruler->count ? pel_landmark_index (snapshot, ruler->ends[end].id) : -1;
  int index = found >= 0 ? (found + direction + count) % count : 0;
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
    const PelLandmark *landmark = pel_landmark_find (snapshot, ruler->ends[i].id);
    if (landmark != NULL)
      ruler->ends[kept++] = *landmark;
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
    if (pel_canvas_project (&T_world_from_eye, size, ruler->ends[i].position_world_m, &x[i],
                            &y[i])) {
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
