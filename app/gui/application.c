#include "app/gui/application.h"

#include "app/gui/preferences.h"
#include "app/gui/resources.h"

#include <glib/gi18n-lib.h>

struct _PelApplication {
  AdwApplication parent_instance;
  GSettings *preferences;
};

G_DEFINE_FINAL_TYPE (PelApplication, pel_application, ADW_TYPE_APPLICATION)

static void
show_about (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  adw_show_about_window (
      gtk_application_get_active_window (self), "application-name", _ ("Pelorus"),
      "application-icon", PEL_APPLICATION_ID, "version", PEL_VERSION, "developer-name",
      _ ("Ground station for a camera-IMU rig"), "license-type", GTK_LICENSE_MIT_X11, "comments",
      _ ("Pelorus follows corners in a camera’s video, fuses them with an IMU, and shows the "
         "estimated path, map and uncertainty while you tune the filter.\n\n"
         "It is named after the navigator’s instrument for taking bearings."),
      NULL);
}

/* Closing, unlike g_application_quit, lets each window save its layout and stop its session. */
static void
close_windows (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  g_autoptr (GList) windows = g_list_copy (gtk_application_get_windows (self));
  for (const GList *link = windows; link != NULL; link = link->next)
    gtk_window_close (link->data);
}

static void
apply_color_scheme (PelApplication *self)
{
  g_autofree char *name = g_settings_get_string (self->preferences, "color-scheme");
  AdwColorScheme scheme = ADW_COLOR_SCHEME_DEFAULT;
  if (g_str_equal (name, "light"))
    scheme = ADW_COLOR_SCHEME_FORCE_LIGHT;
  else if (g_str_equal (name, "dark"))
    scheme = ADW_COLOR_SCHEME_FORCE_DARK;
  adw_style_manager_set_color_scheme (adw_style_manager_get_default (), scheme);
}

/* These work wherever the focus is. Keys that can be typed are bound in window-keys.c. */
static void
add_accelerators (GtkApplication *application)
{
  static const struct {
    const char *action, *keys[2];
  } accelerators[] = {
    { "app.quit", { "<Control>q" } },
    { "win.manual", { "F1" } },
    { "win.open", { "<Control>o" } },
    { "win.close-source", { "<Control>w" } },
    { "win.load-rig", { "<Control><Shift>o" } },
    { "win.save-rig", { "<Control>s" } },
    { "win.export", { "<Control>e" } },
    { "win.play-pause", { "<Control>p" } },
    { "win.reset", { "<Control>r" } },
    { "win.show-tuning", { "F9" } },
    { "win.connect", { "<Control>k" } },
    { "win.record", { "<Control><Shift>r" } },
    { "win.open-folder", { "<Control><Alt>o" } },
    { "win.undo", { "<Control>z" } },
    { "win.redo", { "<Control><Shift>z" } },
    { "win.pin", { "<Control>d" } },
    { "win.loop", { "<Control>l" } },
    { "win.show-comparison", { "<Control>t" } },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (accelerators); i++)
    gtk_application_set_accels_for_action (application, accelerators[i].action,
                                           accelerators[i].keys);
}

static void
pel_application_startup (GApplication *application)
{
  static const GActionEntry actions[] = {
    { .name = "about", .activate = show_about },
    { .name = "quit", .activate = close_windows },
  };
  PelApplication *self = PEL_APPLICATION (application);
  G_APPLICATION_CLASS (pel_application_parent_class)->startup (application);

  gtk_window_set_default_icon_name (PEL_APPLICATION_ID);
  g_action_map_add_action_entries (G_ACTION_MAP (self), actions, G_N_ELEMENTS (actions), self);
  g_autoptr (GAction) color_scheme = g_settings_create_action (self->preferences, "color-scheme");
  g_action_map_add_action (G_ACTION_MAP (self), color_scheme);
  g_signal_connect_object (self->preferences, "changed::color-scheme",
                           G_CALLBACK (apply_color_scheme), self, G_CONNECT_SWAPPED);
  apply_color_scheme (self);
  add_accelerators (GTK_APPLICATION (self));
}

static void
pel_application_activate (GApplication *application)
{
  GtkWindow *window = gtk_application_get_active_window (GTK_APPLICATION (application));
  if (window == NULL)
    window = GTK_WINDOW (pel_application_add_window (PEL_APPLICATION (application)));
  gtk_window_present (window);
}

static void
pel_application_finalize (GObject *object)
{
  g_clear_object (&PEL_APPLICATION (object)->preferences);
  G_OBJECT_CLASS (pel_application_parent_class)->finalize (object);
}

static void
pel_application_class_init (PelApplicationClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = pel_application_finalize;
  G_APPLICATION_CLASS (klass)->startup = pel_application_startup;
  G_APPLICATION_CLASS (klass)->activate = pel_application_activate;
}

static void
pel_application_init (PelApplication *self)
{
}

PelApplication *
pel_application_new (GError **error)
{
  GSettings *preferences = pel_preferences_new (error);
  if (preferences == NULL)
    return NULL;
  PelApplication *self =
      g_object_new (PEL_TYPE_APPLICATION, "application-id", PEL_APPLICATION_ID, "flags",
                    G_APPLICATION_NON_UNIQUE, "resource-base-path", PEL_RESOURCE_PATH, NULL);
  self->preferences = preferences;
  return self;
}

PelWindow *
pel_application_add_window (PelApplication *self)
{
  g_return_val_if_fail (PEL_IS_APPLICATION (self), NULL);
  return pel_window_new (GTK_APPLICATION (self), self->preferences);
}
