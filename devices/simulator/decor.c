#include "devices/simulator/decor.h"

#include "devices/simulator/posters.h"

typedef struct {
  double width_m, height_m, joint_m;
  double stagger; /* of alternate rows, as a fraction of the width */
  double darkest, lightest, joint_grey;
} Tiling;

/* Tiles from the top of `area` down, across the whole canvas. */
static void
lay_tiles (PelCanvas *canvas, PelRect area, Tiling tiling)
{
  pel_canvas_fill (canvas, area, tiling.joint_grey);
  for (int row = 0; row * tiling.height_m < area.height_m; row++)
    for (int column = 0; (column - 1) * tiling.width_m < area.width_m; column++) {
      const PelRect tile = { (column - tiling.stagger * (row % 2)) * tiling.width_m,
                             area.y_m + row * tiling.height_m, tiling.width_m, tiling.height_m };
      pel_canvas_fill (canvas, pel_rect_inset (tile, tiling.joint_m / 2),
                       pel_canvas_pick (canvas, tiling.darkest, tiling.lightest));
    }
}

void
pel_decor_floor (PelCanvas *canvas)
{
  const PelRect bounds = pel_canvas_bounds (canvas);
  const double tile_m = 0.5;
  lay_tiles (canvas, bounds, (Tiling){ tile_m, tile_m, 0.016, 0, 105, 185, 85 });
  for (int row = 1; row * tile_m < bounds.height_m; row++)
    for (int column = 1; column * tile_m < bounds.width_m; column++) {
      const PelRect inlay = { column * tile_m, row * tile_m, 0, 0 };
      const double luck = pel_canvas_pick (canvas, 0, 1);
      if (luck < 0.4)
        pel_canvas_fill (canvas, pel_rect_inset (inlay, -0.07), luck < 0.27 ? 40 : 235);
    }
}

void
pel_decor_ceiling (PelCanvas *canvas)
{
  const PelRect bounds = pel_canvas_bounds (canvas);
  lay_tiles (canvas, bounds, (Tiling){ 1, 0.5, 0.035, 0, 150, 190, 105 });
  for (int row = 0; row < (int) bounds.height_m; row++)
    for (int column = 0; column < (int) bounds.width_m; column++) {
      const PelRect panel = { column, row, 1, 0.5 };
      if (row % 2 == 1 && column % 3 == row % 3)
        pel_canvas_fill (canvas, pel_rect_inset (panel, 0.04), 255);
      else if (pel_canvas_pick (canvas, 0, 1) < 0.15)
        pel_canvas_fill (canvas, pel_rect_inset (panel, 0.14), 55);
    }
}

static void
hang_pictures (PelCanvas *canvas, double wall_m, double centre_line_m)
{
  unsigned style = pel_random_below (&canvas->random, 100);
  double left_m = pel_canvas_pick (canvas, 0.3, 0.6);
  while (left_m + 1.2 < wall_m) {
    const double width_m = fmin (pel_canvas_pick (canvas, 1, 1.7), wall_m - 0.2 - left_m);
    const double height_m = pel_canvas_pick (canvas, 1.05, 1.55);
    const PelRect frame = { left_m, centre_line_m - height_m / 2, width_m, height_m };
    pel_poster_paint (canvas, frame, style++);
    const PelRect caption = { left_m + width_m + 0.08, centre_line_m + 0.2, 0.27, 0.2 };
    pel_canvas_fill (canvas, caption, 240);
    pel_poster_print (canvas, pel_rect_inset (caption, 0.03), 0.045, 50);
    left_m += width_m + pel_canvas_pick (canvas, 0.45, 0.7);
  }
}

void
pel_decor_wall (PelCanvas *canvas)
{
  const PelRect bounds = pel_canvas_bounds (canvas);
  const double width_m = bounds.width_m, floor_m = bounds.height_m, rail_m = floor_m - 0.85;
  lay_tiles (canvas, bounds, (Tiling){ 0.375, 0.15625, 0.016, 0.5, 135, 215, 195 });
  lay_tiles (canvas, (PelRect){ 0, rail_m, width_m, floor_m - rail_m },
             (Tiling){ 0.625, 0.375, 0.03, 0.5, 60, 135, 40 });
  pel_canvas_fill (canvas, (PelRect){ 0, rail_m - 0.05, width_m, 0.06 }, 235);
  pel_canvas_fill (canvas, (PelRect){ 0, floor_m - 0.1, width_m, 0.1 }, 35);
  hang_pictures (canvas, width_m, floor_m - 1.85);
  for (int i = 0; i < (int) (width_m / 2); i++) { /* high windows */
    const PelRect window = { 2 * i + pel_canvas_pick (canvas, 0.3, 0.6), 0.22, 1.2, 0.5 };
    pel_canvas_fill (canvas, pel_rect_inset (window, -0.03), 40);
    for (int pane = 0; pane < 3; pane++) {
      const PelRect glass = { window.x_m + 0.4 * pane, window.y_m, 0.4, window.height_m };
      pel_canvas_fill (canvas, pel_rect_inset (glass, 0.025), pel_canvas_pick (canvas, 200, 280));
    }
  }
}

void
pel_decor_pillar (PelCanvas *canvas)
{
  const PelRect bounds = pel_canvas_bounds (canvas);
  const double width_m = bounds.width_m;
  lay_tiles (canvas, bounds, (Tiling){ width_m / 2, 0.3, 0.016, 0.5, 185, 245, 130 });
  pel_canvas_fill (canvas, (PelRect){ 0, bounds.height_m - 0.25, width_m, 0.25 }, 50);
  pel_canvas_fill (canvas, (PelRect){ 0, 0, width_m, 0.2 }, 70);
  const PelPoint marker = { 0.22 * width_m, pel_canvas_pick (canvas, 1, 1.5) };
  pel_poster_marker (canvas, marker, 0.56 * width_m);
  const PelRect sign = { 0.15 * width_m, pel_canvas_pick (canvas, 2, 2.4), 0.7 * width_m, 0.45 };
  pel_canvas_fill (canvas, sign, 45);
  pel_poster_print (canvas, pel_rect_inset (sign, 0.045), 0.085, 230);
}

void
pel_decor_crate (PelCanvas *canvas)
{
  const PelRect bounds = pel_canvas_bounds (canvas), inside = pel_rect_inset (bounds, 0.07);
  const double wood = pel_canvas_pick (canvas, 140, 210);
  lay_tiles (canvas, bounds, (Tiling){ 4, 0.14, 0.016, 0, wood - 25, wood + 25, wood - 80 });
  const PelRect battens[] = {
    { 0, 0, bounds.width_m, inside.y_m },
    { 0, inside.y_m + inside.height_m, bounds.width_m, inside.y_m },
    { 0, 0, inside.x_m, bounds.height_m },
    { inside.x_m + inside.width_m, 0, inside.x_m, bounds.height_m },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (battens); i++)
    pel_canvas_fill (canvas, battens[i], wood - 95);
  const PelRect places = { 0.13, 0.13, bounds.width_m - 0.56, bounds.height_m - 0.5 };
  const PelPoint corner = pel_canvas_pick_point (canvas, places);
  const PelRect label = { corner.x_m, corner.y_m, 0.3, 0.24 };
  if (pel_canvas_pick (canvas, 0, 1) < 0.4) {
    pel_poster_marker (canvas, corner, label.height_m);
  } else {
    pel_canvas_fill (canvas, label, 250);
    pel_poster_print (canvas, pel_rect_inset (label, 0.025), 0.06, 30);
  }
}
