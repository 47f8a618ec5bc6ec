#include "widgets/common/navigation.h"

#include <math.h>

#define KEY_DRAG_PX 24
#define WHEEL_ZOOM_STEP 1.2
/* A touchpad reports pixels; this many count as one notch of a wheel. */
#define SCROLL_PX_PER_NOTCH 20

typedef struct {
  const PelNavigation *moves;
  gpointer view;
  GtkWidget *canvas;
  double pointer_x, pointer_y;
  double dragged_x, dragged_y;
  double pinch_scale;
} Navigator;

static void
on_motion (Navigator *self, double x, double y)
{
  self->pointer_x = x;
  self->pointer_y = y;
}

static gboolean
on_scroll (Navigator *self, double dx, double dy, GtkEventControllerScroll *scroll)
{
  if (gtk_event_controller_scroll_get_unit (scroll) == GDK_SCROLL_UNIT_SURFACE)
    dy /= SCROLL_PX_PER_NOTCH;
  self->moves->zoom (self->view, pow (WHEEL_ZOOM_STEP, -dy), self->pointer_x, self->pointer_y);
  return GDK_EVENT_STOP;
}

static void
on_drag_begin (Navigator *self)
{
  self->dragged_x = self->dragged_y = 0;
  gtk_widget_grab_focus (self->canvas);
}

static void
on_drag_update (Navigator *self, double x, double y, GtkGestureSingle *drag)
{
  if (x == self->dragged_x && y == self->dragged_y)
    return;
  const GdkModifierType state =
      gtk_event_controller_get_current_event_state (GTK_EVENT_CONTROLLER (drag));
  const gboolean is_alternate =
      (state & GDK_SHIFT_MASK) != 0
      || gtk_gesture_single_get_current_button (drag) > GDK_BUTTON_PRIMARY;
  self->moves->drag (self->view, x - self->dragged_x, y - self->dragged_y, is_alternate);
  self->dragged_x = x;
  self->dragged_y = y;
}

static void
on_pinch_begin (Navigator *self)
{
  self->pinch_scale = 1;
}

static void
on_pinch (Navigator *self, double scale, GtkGesture *pinch)
{
  double x, y;
  if (scale > 0 && gtk_gesture_get_bounding_box_center (pinch, &x, &y)) {
    self->moves->zoom (self->view, scale / self->pinch_scale, x, y);
    self->pinch_scale = scale;
  }
}

static void
on_click (Navigator *self, int presses)
{
  if (presses == 2)
    self->moves->fit (self->view);
}

static gboolean
on_key (Navigator *self, guint key, guint code, GdkModifierType state)
{
  if (state & (GDK_CONTROL_MASK | GDK_ALT_MASK))
    return GDK_EVENT_PROPAGATE;
  const int right = (key == GDK_KEY_Right) - (key == GDK_KEY_Left);
  const int down = (key == GDK_KEY_Down) - (key == GDK_KEY_Up);
  const int in = (key == GDK_KEY_plus || key == GDK_KEY_equal || key == GDK_KEY_KP_Add)
                 - (key == GDK_KEY_minus || key == GDK_KEY_KP_Subtract);
  if (right != 0 || down != 0) /* the keys move the viewer, so the picture goes the other way */
    self->moves->drag (self->view, -right * KEY_DRAG_PX, -down * KEY_DRAG_PX,
                       (state & GDK_SHIFT_MASK) != 0);
  else if (in != 0)
    self->moves->zoom (self->view, pow (PEL_ZOOM_STEP, in),
                       gtk_widget_get_width (self->canvas) / 2.0,
                       gtk_widget_get_height (self->canvas) / 2.0);
  else if (key == GDK_KEY_0 || key == GDK_KEY_KP_0 || key == GDK_KEY_Home)
    self->moves->fit (self->view);
  else
    return GDK_EVENT_PROPAGATE;
  return GDK_EVENT_STOP;
}

static gpointer
add (Navigator *self, gpointer controller, const char *signal, GCallback handler)
{
  g_signal_connect_swapped (controller, signal, handler, self);
  gtk_widget_add_controller (self->canvas, controller);
  return controller;
}

void
pel_navigation_attach (GtkWidget *canvas, const PelNavigation *navigation, gpointer view)
{
  Navigator *self = g_new (Navigator, 1);
  *self = (Navigator){ .moves = navigation, .view = view, .canvas = canvas, .pinch_scale = 1 };
  g_object_set_data_full (G_OBJECT (canvas), "pel-navigator", self, g_free);
  gtk_widget_set_focusable (canvas, TRUE);

  gpointer motion =
      add (self, gtk_event_controller_motion_new (), "motion", G_CALLBACK (on_motion));
  g_signal_connect_swapped (motion, "enter", G_CALLBACK (on_motion), self);
  gpointer drag = add (self, gtk_gesture_drag_new (), "drag-update", G_CALLBACK (on_drag_update));
  g_signal_connect_swapped (drag, "drag-begin", G_CALLBACK (on_drag_begin), self);
  gtk_gesture_single_set_button (drag, 0);
  gpointer pinch = add (self, gtk_gesture_zoom_new (), "scale-changed", G_CALLBACK (on_pinch));
  g_signal_connect_swapped (pinch, "begin", G_CALLBACK (on_pinch_begin), self);
  add (self, gtk_event_controller_scroll_new (GTK_EVENT_CONTROLLER_SCROLL_VERTICAL), "scroll",
       G_CALLBACK (on_scroll));
  add (self, gtk_gesture_click_new (), "pressed", G_CALLBACK (on_click));
  add (self, gtk_event_controller_key_new (), "key-pressed", G_CALLBACK (on_key));
}
