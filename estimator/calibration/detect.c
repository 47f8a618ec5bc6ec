#include "estimator/calibration/saddles.h"

#include "estimator/math/stats.h"

/* The search starts at about this width, then tries finer and coarser. */
#define SEARCH_WIDTH_PX 1100
#define MIN_SEARCH_SIDE_PX 100
#define EDGE_REACH_PX 6

PelTargetView *
pel_target_view_new (int width_px, int height_px)
{
  PelTargetView *view = g_new (PelTargetView, 1);
  *view = (PelTargetView){ .width_px = width_px,
                           .height_px = height_px,
                           .sightings = g_array_new (false, false, sizeof (PelSighting)) };
  return view;
}

PelTargetView *
pel_target_view_copy (const PelTargetView *view)
{
  PelTargetView *copy = g_memdup2 (view, sizeof *view);
  copy->sightings = g_array_copy (view->sightings);
  return copy;
}

void
pel_target_view_add (PelTargetView *view, int index, double u_px, double v_px)
{
  const PelSighting sighting = { index, { u_px, v_px } };
  g_array_append_val (view->sightings, sighting);
}

void
pel_target_view_free (PelTargetView *view)
{
  g_array_unref (view->sightings);
  g_free (view);
}

/* The contrast about each corner over its steepest slope; the median of them. */
static double
edge_width_px (const PelSurface *fine, int scale, const PelTargetView *view)
{
  g_autofree double *widths_px = g_new (double, view->sightings->len);
  for (guint i = 0; i < view->sightings->len; i++) {
    const double *uv_px = pel_target_view_at (view, i)->uv_px;
    double low = 255, high = 0, slope = 1e-6;
    for (int y = -EDGE_REACH_PX; y <= EDGE_REACH_PX; y++)
      for (int x = -EDGE_REACH_PX; x <= EDGE_REACH_PX; x++) {
        const Point p = uv_px[0] + I * uv_px[1] + scale * (x + I * y);
        low = fmin (low, pel_surface_at (fine, p));
        high = fmax (high, pel_surface_at (fine, p));
        slope = fmax (slope, cabs (pel_surface_gradient (fine, p)));
      }
    widths_px[i] = (high - low) / slope;
  }
  return pel_quantile (widths_px, view->sightings->len, 0.5);
}

PelTargetView *
pel_target_detect (const PelTarget *target, const PelImage *image)
{
  static void (*const finders[]) (const PelTarget *, const PelSurface *, const PelSurface *,
                                  PelTargetView *) = {
    [PEL_TARGET_RECTANGLE] = pel_find_rectangle,
    [PEL_TARGET_CHESSBOARD] = pel_find_chessboard,
    [PEL_TARGET_APRILGRID] = pel_find_aprilgrid,
  };
  PelTargetView *view = pel_target_view_new (image->width_px, image->height_px);
  const int side_px = MIN (image->width_px, image->height_px);
  if (side_px < MIN_SEARCH_SIDE_PX)
    return view;
  g_autoptr (PelSurface) fine = pel_surface_new (image, 1, 1);
  const int usual =
      (MAX (image->width_px, image->height_px) + SEARCH_WIDTH_PX - 1) / SEARCH_WIDTH_PX;
  const int scales[] = { usual, 2 * usual, usual / 2 };
  for (size_t i = 0; i < G_N_ELEMENTS (scales) && view->sightings->len == 0; i++)
    if (scales[i] > 0 && side_px / scales[i] >= MIN_SEARCH_SIDE_PX) {
      g_autoptr (PelSurface) surface = pel_surface_new (image, scales[i], 3);
      finders[target->kind](target, surface, fine, view);
    }
  if (view->sightings->len > 0)
    view->edge_px = edge_width_px (fine, usual, view);
  return view;
}
