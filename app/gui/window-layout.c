/* How the window is arranged, and remembering it. */
#include "app/gui/window-private.h"

/* Preferences that are also actions of the window. */
static const char *const action_keys[] = { "show-outline", "show-tuning", "axes" };

static void
apply_axes (PelWindow *self)
{
  g_autofree char *name = g_settings_get_string (self->preferences, "axes");
  const PelAxes axes = g_str_equal (name, "ned") ? PEL_AXES_NED : PEL_AXES_Z_UP;
  pel_scene_view_set_axes (self->scene_view, axes);
  pel_plot_panel_set_axes (self->plot_panel, axes);
  pel_pose_panel_set_axes (self->pose_panel, axes);
}

void
pel_window_layout_init (PelWindow *self)
{
  int width = 0, height = 0;
  g_settings_get (self->preferences, "window-size", "(ii)", &width, &height);
  gtk_window_set_default_size (GTK_WINDOW (self), MAX (width, 1), MAX (height, 1));
  if (g_settings_get_boolean (self->preferences, "window-maximized"))
    gtk_window_maximize (GTK_WINDOW (self));

  for (size_t i = 0; i < G_N_ELEMENTS (action_keys); i++) {
    g_autoptr (GAction) action = g_settings_create_action (self->preferences, action_keys[i]);
    g_action_map_add_action (G_ACTION_MAP (self), action);
  }
  g_settings_bind (self->preferences, "show-tuning", self->tuning_revealer, "reveal-child",
                   G_SETTINGS_BIND_GET);
  g_signal_connect_swapped (self->preferences, "changed::axes", G_CALLBACK (apply_axes), self);
  apply_axes (self);
}

/* GTK's action group can outlive the window, and would report later changes to it. */
void
pel_window_layout_dispose (PelWindow *self)
{
  for (size_t i = 0; i < G_N_ELEMENTS (action_keys); i++)
    g_action_map_remove_action (G_ACTION_MAP (self), action_keys[i]);
}

/* The window's extent along the direction in which the divider moves. */
static int
window_extent (PelWindow *self, GtkPaned *paned)
{
  const GtkOrientation orientation = gtk_orientable_get_orientation (GTK_ORIENTABLE (paned));
  const int extent = gtk_widget_get_size (GTK_WIDGET (self), orientation);
  if (extent > 0)
    return extent;
  int width = 0, height = 0;
  gtk_window_get_default_size (GTK_WINDOW (self), &width, &height);
  return orientation == GTK_ORIENTATION_HORIZONTAL ? width : height;
}

static void
place_divider (PelWindow *self, GtkPaned *paned, const char *key)
{
  const double share = g_settings_get_double (self->preferences, key);
  gtk_paned_set_position (paned, (int) lround (share * window_extent (self, paned)));
}

static void
save_divider (PelWindow *self, GtkPaned *paned, const char *key, int borrowed)
{
  const double share =
      (gtk_paned_get_position (paned) + borrowed) / (double) window_extent (self, paned);
  g_settings_set_double (self->preferences, key, CLAMP (share, 0, 1));
}

void
pel_window_layout_place_panes (PelWindow *self)
{
  if (self->panes_are_placed)
    return;
  self->panes_are_placed = true;
  place_divider (self, self->views_paned, "video-width");
  place_divider (self, self->plots_paned, "views-height");
}

void
pel_window_layout_save_panes (PelWindow *self)
{
  if (!gtk_widget_get_mapped (GTK_WIDGET (self->views_paned)))
    return;
  save_divider (self, self->views_paned, "video-width", 0);
  /* A notice takes its height from the views, and will not be there next time. */
  save_divider (self, self->plots_paned, "views-height",
                gtk_widget_get_height (GTK_WIDGET (self->notice_bar))
                    + gtk_widget_get_height (GTK_WIDGET (self->device_bar)));
}

void
pel_window_layout_save (PelWindow *self)
{
  int width = 0, height = 0;
  gtk_window_get_default_size (GTK_WINDOW (self), &width, &height);
  g_settings_set (self->preferences, "window-size", "(ii)", width, height);
  g_settings_set_boolean (self->preferences, "window-maximized",
                          gtk_window_is_maximized (GTK_WINDOW (self)));
  pel_window_layout_save_panes (self);
}
