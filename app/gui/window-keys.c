/* Shortcuts on keys that also type text or press buttons, and so cannot be accelerators. */
#include "app/gui/window-private.h"

static gboolean
play_pause (GtkWidget *window)
{
  return gtk_widget_activate_action (window, "win.play-pause", NULL);
}

static void
on_pointer_pressed (PelWindow *self)
{
  self->focus_came_by_pointer = true;
}

/* Someone who has clicked a button does not mean Space to press it again. This sees keys before the
 * focused widget does. */
static gboolean
on_key_first (PelWindow *self, guint key, guint code, GdkModifierType modifiers)
{
  if (key == GDK_KEY_Tab || key == GDK_KEY_ISO_Left_Tab || key == GDK_KEY_F10)
    self->focus_came_by_pointer = false;
  if (key != GDK_KEY_space || (modifiers & gtk_accelerator_get_default_mod_mask ()) != 0
      || !self->focus_came_by_pointer || self->session == NULL || pel_window_is_live (self))
    return GDK_EVENT_PROPAGATE;
  GtkWidget *focus = gtk_window_get_focus (GTK_WINDOW (self));
  if (focus != NULL
      && (GTK_IS_EDITABLE (focus) || gtk_widget_get_native (focus) != GTK_NATIVE (self)))
    return GDK_EVENT_PROPAGATE;
  return play_pause (GTK_WIDGET (self));
}

static gboolean
on_space_last (GtkWidget *window, GVariant *arguments, gpointer unused)
{
  GtkWidget *focus = gtk_window_get_focus (GTK_WINDOW (window));
  return (focus != NULL && gtk_widget_activate (focus)) || play_pause (window);
}

/* Unlike accelerators, a class's bindings get only the keys that the focused widget has left. */
void
pel_window_keys_class_init (GtkWidgetClass *widget_class)
{
  gtk_widget_class_add_binding (widget_class, GDK_KEY_space, 0, on_space_last, NULL);
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_period, 0, "win.step", NULL);
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_bracketleft, 0, "win.shift-speed", "i",
                                       -1);
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_bracketright, 0, "win.shift-speed",
                                       "i", 1);
}

/* GTK 4.8 can leave the focus inside a menu that was closed from a submenu, and then no key works.
 */
static gboolean
rescue_focus (gpointer window)
{
  GtkWidget *focus = gtk_window_get_focus (window);
  GtkWidget *menu = focus != NULL ? gtk_widget_get_ancestor (focus, GTK_TYPE_POPOVER) : NULL;
  if (menu != NULL && !gtk_widget_get_visible (menu)) {
    gtk_window_set_focus (window, NULL);
    gtk_widget_grab_focus (gtk_widget_get_parent (menu));
  }
  return G_SOURCE_REMOVE;
}

static void
rescue_focus_soon (GtkWindow *window)
{
  g_idle_add_full (G_PRIORITY_DEFAULT, rescue_focus, g_object_ref (window), g_object_unref);
}

static void
on_focus_moved (GtkWindow *window)
{
  GtkWidget *focus = gtk_window_get_focus (window);
  GtkWidget *menu = focus != NULL ? gtk_widget_get_ancestor (focus, GTK_TYPE_POPOVER) : NULL;
  if (menu == NULL)
    return;
  g_signal_handlers_disconnect_by_func (menu, rescue_focus_soon, window);
  g_signal_connect_object (menu, "closed", G_CALLBACK (rescue_focus_soon), window,
                           G_CONNECT_SWAPPED);
  rescue_focus_soon (window);
}

static void
listen_first (PelWindow *self, gpointer controller, const char *signal, GCallback handler)
{
  gtk_event_controller_set_propagation_phase (controller, GTK_PHASE_CAPTURE);
  g_signal_connect_swapped (controller, signal, handler, self);
  gtk_widget_add_controller (GTK_WIDGET (self), controller);
}

void
pel_window_keys_init (PelWindow *self)
{
  listen_first (self, gtk_gesture_click_new (), "pressed", G_CALLBACK (on_pointer_pressed));
  listen_first (self, gtk_event_controller_key_new (), "key-pressed", G_CALLBACK (on_key_first));
  g_signal_connect (self, "notify::focus-widget", G_CALLBACK (on_focus_moved), NULL);
}
