#include "widgets/common/inspecting.h"

#include <math.h>

#define CLICK_SLACK_PX 4

typedef struct {
  const PelInspecting *moves;
  gpointer view;
  double press_x, press_y;
  bool has_strayed;
} Inspector;

static void
on_pressed (Inspector *self, int presses, double x, double y)
{
  *self = (Inspector){ self->moves, self->view, x, y, false };
}

static void
on_update (Inspector *self, GdkEventSequence *sequence, GtkGesture *click)
{
  double x, y;
  if (gtk_gesture_get_point (click, sequence, &x, &y))
    self->has_strayed |= hypot (x - self->press_x, y - self->press_y) > CLICK_SLACK_PX;
}

/* GTK also reports the release that ends a drag. */
static void
on_released (Inspector *self, int presses, double x, double y)
{
  if (presses == 1 && !self->has_strayed)
    self->moves->click (self->view, x, y);
}

static gboolean
on_key (Inspector *self, guint key, guint code, GdkModifierType state)
{
  if (key == GDK_KEY_Escape)
    return self->moves->dismiss (self->view);
  if (gdk_keyval_to_lower (key) != GDK_KEY_n || (state & (GDK_CONTROL_MASK | GDK_ALT_MASK)))
    return GDK_EVENT_PROPAGATE;
  self->moves->step (self->view, state & GDK_SHIFT_MASK ? -1 : 1);
  return GDK_EVENT_STOP;
}

void
pel_inspecting_attach (GtkWidget *canvas, const PelInspecting *inspecting, gpointer view)
{
  Inspector *self = g_new (Inspector, 1);
  *self = (Inspector){ .moves = inspecting, .view = view };
  g_object_set_data_full (G_OBJECT (canvas), "pel-inspector", self, g_free);
  GtkGesture *click = gtk_gesture_click_new ();
  g_signal_connect_swapped (click, "pressed", G_CALLBACK (on_pressed), self);
  g_signal_connect_swapped (click, "update", G_CALLBACK (on_update), self);
  g_signal_connect_swapped (click, "released", G_CALLBACK (on_released), self);
  gtk_widget_add_controller (canvas, GTK_EVENT_CONTROLLER (click));
  GtkEventController *keys = gtk_event_controller_key_new ();
  g_signal_connect_swapped (keys, "key-pressed", G_CALLBACK (on_key), self);
  gtk_widget_add_controller (canvas, keys);
}

guint
pel_inspecting_add_signal (GType view_type)
{
  return g_signal_new ("inspect", view_type, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 1,
                       G_TYPE_UINT);
}
