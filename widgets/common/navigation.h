/* Turns the pointer, touch and keys into moves of a picture, the same way in every view. */
#pragma once

#include <gtk/gtk.h>

/* The factor of one press of a zoom key or button. */
#define PEL_ZOOM_STEP 1.4

/* Distances and places are in the canvas's logical pixels. */
typedef struct {
  /* `is_alternate` is set by Shift, and by the middle and right buttons. */
  void (*drag) (gpointer view, double dx, double dy, gboolean is_alternate);
  /* Magnifies about a point. */
  void (*zoom) (gpointer view, double factor, double x, double y);
  void (*fit) (gpointer view);
} PelNavigation;

/* Drag or arrow keys; wheel, pinch or + and −; double click, 0 or Home. `navigation` and `view`
 * must outlive the canvas. */
void pel_navigation_attach (GtkWidget *canvas, const PelNavigation *navigation, gpointer view);
