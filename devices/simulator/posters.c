#include "devices/simulator/posters.h"

#define MARKER_CELLS 7

static PelRect
part_of (PelRect rect, double left, double top, double width, double height)
{
  const PelPoint corner = pel_rect_point (rect, left, top);
  return (PelRect){ corner.x_m, corner.y_m, width * rect.width_m, height * rect.height_m };
}

void
pel_poster_print (PelCanvas *canvas, PelRect area, double line_m, double grey)
{
  for (int line = 0; line < (int) (area.height_m / line_m); line++) {
    PelRect word = { area.x_m, area.y_m + line * line_m, 0, line_m / 2 };
    const double end_m = area.x_m + area.width_m * pel_canvas_pick (canvas, 0.7, 1);
    while (word.x_m + line_m / 2 < end_m) {
      word.width_m = fmin (line_m * pel_canvas_pick (canvas, 0.7, 3), end_m - word.x_m);
      pel_canvas_fill (canvas, word, grey);
      word.x_m += word.width_m + line_m / 2;
    }
  }
}

void
pel_poster_marker (PelCanvas *canvas, PelPoint corner, double side_m)
{
  const PelRect square = { corner.x_m, corner.y_m, side_m, side_m };
  const double cell = 1.0 / MARKER_CELLS;
  pel_canvas_fill (canvas, pel_rect_inset (square, -cell * side_m), 240);
  pel_canvas_fill (canvas, square, 25);
  for (int y = 1; y < MARKER_CELLS - 1; y++)
    for (int x = 1; x < MARKER_CELLS - 1; x++)
      if (pel_canvas_pick (canvas, 0, 1) < 0.5)
        pel_canvas_fill (canvas, part_of (square, x * cell, y * cell, cell, cell), 240);
}

/* Splits the largest panel again and again. */
static void
paint_panels (PelCanvas *canvas, PelRect area)
{
  PelRect panels[22] = { area };
  for (size_t count = 1; count < G_N_ELEMENTS (panels); count++) {
    PelRect *largest = panels;
    for (size_t i = 1; i < count; i++)
      if (panels[i].width_m * panels[i].height_m > largest->width_m * largest->height_m)
        largest = &panels[i];
    const double cut = pel_canvas_pick (canvas, 0.25, 0.75);
    const bool wide = largest->width_m > largest->height_m;
    panels[count] =
        wide ? part_of (*largest, cut, 0, 1 - cut, 1) : part_of (*largest, 0, cut, 1, 1 - cut);
    *largest = wide ? part_of (*largest, 0, 0, cut, 1) : part_of (*largest, 0, 0, 1, cut);
  }
  pel_canvas_fill (canvas, area, 25);
  for (size_t i = 0; i < G_N_ELEMENTS (panels); i++)
    pel_canvas_fill (canvas, pel_rect_inset (panels[i], 0.012), pel_canvas_pick (canvas, 50, 290));
}

static void
paint_skyline (PelCanvas *canvas, PelRect area)
{
  pel_canvas_fill (canvas, area, pel_canvas_pick (canvas, 160, 215));
  pel_canvas_disc (canvas, pel_canvas_pick_point (canvas, part_of (area, 0.2, 0.15, 0.6, 0.1)),
                   0.09, 255);
  const int towers = (int) (area.width_m / 0.22);
  for (int i = 0; i < towers; i++) {
    const double height = pel_canvas_pick (canvas, 0.25, 0.8);
    const PelRect tower = part_of (area, (double) i / towers, 1 - height, 1.0 / towers, height);
    pel_canvas_fill (canvas, tower, pel_canvas_pick (canvas, 20, 100));
    for (int storey = 0; storey < (int) (tower.height_m / 0.11); storey++)
      for (int side = 0; side < 2; side++) {
        const PelRect window = { tower.x_m + tower.width_m * (0.17 + 0.42 * side),
                                 tower.y_m + 0.04 + 0.11 * storey, 0.055, 0.06 };
        if (pel_canvas_pick (canvas, 0, 1) < 0.5)
          pel_canvas_fill (canvas, window, 235);
      }
  }
}

static PelPoint
along_bearing (PelPoint centre, double bearing_rad, double distance_m)
{
  return (PelPoint){ centre.x_m + distance_m * sin (bearing_rad),
                     centre.y_m - distance_m * cos (bearing_rad) };
}

static void
paint_compass (PelCanvas *canvas, PelRect area)
{
  const PelPoint centre = pel_rect_point (area, 0.5, 0.4);
  const double radius_m = 0.47 * fmin (area.width_m, 0.78 * area.height_m);
  const double north_rad = pel_canvas_pick (canvas, -0.4, 0.4);
  pel_canvas_fill (canvas, area, 205);
  pel_canvas_disc (canvas, centre, 0.84 * radius_m, 50);
  pel_canvas_disc (canvas, centre, 0.78 * radius_m, 150);
  for (int i = 0; i < 8; i++) { /* the short points first */
    const double bearing_rad = north_rad + i * M_PI_2 + (i < 4 ? M_PI_4 : 0);
    const PelPoint tip = along_bearing (centre, bearing_rad, radius_m * (i < 4 ? 0.72 : 1));
    for (int side = -1; side <= 1; side += 2)
      pel_canvas_triangle (canvas, centre, tip,
                           along_bearing (centre, bearing_rad + side * M_PI_4, 0.26 * radius_m),
                           side < 0 ? 20 : 255);
  }
  pel_poster_print (canvas, part_of (area, 0.08, 0.8, 0.84, 0.2), 0.09, 40);
}

static void
paint_shards (PelCanvas *canvas, PelRect area)
{
  pel_canvas_fill (canvas, area, pel_canvas_pick (canvas, 30, 220));
  const PelRect anchors = { area.x_m, area.y_m, area.width_m - 0.45, area.height_m - 0.45 };
  for (int i = 0; i < 36; i++) {
    const PelPoint anchor = pel_canvas_pick_point (canvas, anchors);
    const PelRect patch = { anchor.x_m, anchor.y_m, 0.45, 0.45 };
    const PelPoint a = pel_canvas_pick_point (canvas, part_of (patch, 0, 0, 1, 0.2));
    const PelPoint b = pel_canvas_pick_point (canvas, part_of (patch, 0, 0.4, 0.3, 0.6));
    const PelPoint c = pel_canvas_pick_point (canvas, part_of (patch, 0.7, 0.4, 0.3, 0.6));
    const double grey = pel_canvas_pick (canvas, 15, 255);
    if (i % 6 == 0)
      pel_canvas_disc (canvas, pel_rect_point (patch, 0.5, 0.5), 0.11, grey);
    else
      pel_canvas_triangle (canvas, a, b, c, grey);
  }
}

static void
paint_chart (PelCanvas *canvas, PelRect area)
{
  pel_poster_print (canvas, part_of (area, 0.03, 0.03, 0.94, 0.2), 0.16, 25);
  const int bars = (int) (area.width_m / 0.14);
  for (int i = 0; i < bars; i++) {
    const double height = pel_canvas_pick (canvas, 0.08, 0.45);
    const PelRect bar = part_of (area, (i + 0.2) / bars, 0.68 - height, 0.6 / bars, height);
    pel_canvas_fill (canvas, bar, pel_canvas_pick (canvas, 30, 150));
  }
  pel_poster_print (canvas, part_of (area, 0.03, 0.74, 0.94, 0.26), 0.08, 70);
}

static void
paint_mountains (PelCanvas *canvas, PelRect area)
{
  pel_canvas_fill (canvas, area, pel_canvas_pick (canvas, 50, 90));
  for (int i = 0; i < 14; i++)
    pel_canvas_disc (canvas, pel_canvas_pick_point (canvas, part_of (area, 0.05, 0.05, 0.9, 0.4)),
                     0.02, 250);
  for (int i = 0; i < 7; i++) {
    const double across = pel_canvas_pick (canvas, 0.22, 0.78);
    const PelPoint peak = pel_rect_point (area, across, 0.2 + 0.07 * i);
    const PelPoint ridge = pel_rect_point (area, across + 0.05, 0.8);
    pel_canvas_triangle (canvas, peak, pel_rect_point (area, across - 0.22, 0.8),
                         pel_rect_point (area, across + 0.22, 0.8), 150 - 18 * i);
    pel_canvas_triangle (canvas, peak, pel_rect_point (area, across - 0.22, 0.8), ridge,
                         250 - 12 * i);
  }
  pel_poster_print (canvas, part_of (area, 0.06, 0.85, 0.88, 0.15), 0.11, 235);
}

void
pel_poster_paint (PelCanvas *canvas, PelRect frame, unsigned style)
{
  static void (*const painters[]) (PelCanvas *, PelRect) = {
    paint_compass, paint_panels, paint_skyline, paint_shards, paint_chart, paint_mountains,
  };
  PelRect shadow = frame;
  shadow.y_m += 0.03;
  pel_canvas_shadow (canvas, shadow, 0.07, 0.5);
  pel_canvas_fill (canvas, frame, 28);
  pel_canvas_fill (canvas, pel_rect_inset (frame, 0.035), 245);
  painters[style % G_N_ELEMENTS (painters)](canvas, pel_rect_inset (frame, 0.09));
}
