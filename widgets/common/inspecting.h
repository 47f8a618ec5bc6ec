/* The clicks and keys that choose a corner or a landmark, the same way in every view. */
#pragma once

#include <gtk/gtk.h>
#include <stdbool.h>

typedef struct {
  /* A single click that was no drag, in the canvas's logical pixels. */
  void (*click) (gpointer view, double x, double y);
  /* N gives 1, and with Shift -1. */
  void (*step) (gpointer view, int direction);
  /* Escape. Returns whether there was anything to dismiss. */
  bool (*dismiss) (gpointer view);
} PelInspecting;

/* `inspecting` and `view` must outlive the canvas. */
void pel_inspecting_attach (GtkWidget *canvas, const PelInspecting *inspecting, gpointer view);
/* Adds the signal "inspect", with a guint id, to a view's class. */
guint pel_inspecting_add_signal (GType view_type);
