#include "app/gui/start-page.h"

#include "app/gui/resources.h"
#include "devices/location.h"
#include "devices/simulator/scenario.h"

#include <glib/gi18n-lib.h>

struct _PelStartPage {
  AdwBin parent_instance;
  GtkListBox *demo_list, *recent_list;
  GtkWidget *recent_group, *rig_list, *last_rig_button;
  AdwPreferencesRow *rig_row, *last_rig_row;
  AdwClamp *clamp;
};

G_DEFINE_FINAL_TYPE (PelStartPage, pel_start_page, ADW_TYPE_BIN)

#define COLUMN_WIDTH 460

static void
set_action (GtkWidget *widget, const char *action, const char *location)
{
  gtk_actionable_set_action_target_value (GTK_ACTIONABLE (widget),
                                          g_variant_new_bytestring (location));
  gtk_actionable_set_action_name (GTK_ACTIONABLE (widget), action);
}

static AdwActionRow *
new_row (const char *title, const char *subtitle, const char *location)
{
  GtkWidget *row = g_object_new (ADW_TYPE_ACTION_ROW, "use-markup", FALSE, "activatable", TRUE,
                                 "title-lines", 1, "subtitle-lines", 2, NULL);
  g_object_set (row, "title", title, "subtitle", subtitle, NULL);
  set_action (row, "win.open-location", location);
  return ADW_ACTION_ROW (row);
}

static char *
describe_folder (const char *path)
{
  g_autofree char *folder = g_path_get_dirname (path);
  const char *home = g_get_home_dir ();
  const size_t length = strlen (home);
  if (!g_str_has_prefix (folder, home) || (folder[length] != '/' && folder[length] != '\0'))
    return g_filename_display_name (folder);
  g_autofree char *shortened = g_strconcat ("~", folder + length, NULL);
  return g_filename_display_name (shortened);
}

static void
append_recent (PelStartPage *self, const char *path)
{
  g_autofree char *name = pel_location_display_name (path);
  g_autofree char *folder = describe_folder (path);
  g_autofree char *forget_name = g_strdup_printf (_ ("Remove %s from the list"), name);
  GtkWidget *forget =
      g_object_new (GTK_TYPE_BUTTON, "icon-name", "window-close-symbolic", "has-frame", FALSE,
                    "valign", GTK_ALIGN_CENTER, "tooltip-text", _ ("Remove From List"), NULL);
  gtk_widget_add_css_class (forget, "circular");
  gtk_accessible_update_property (GTK_ACCESSIBLE (forget), GTK_ACCESSIBLE_PROPERTY_LABEL,
                                  forget_name, -1);
  set_action (forget, "win.forget-recent", path);
  AdwActionRow *row = new_row (name, folder, path);
  adw_action_row_add_suffix (row, forget);
  gtk_list_box_append (self->recent_list, GTK_WIDGET (row));
}

void
pel_start_page_set_recent (PelStartPage *self, const char *const *paths)
{
  g_return_if_fail (PEL_IS_START_PAGE (self));
  GtkListBoxRow *row = NULL;
  while ((row = gtk_list_box_get_row_at_index (self->recent_list, 0)) != NULL)
    gtk_list_box_remove (self->recent_list, GTK_WIDGET (row));
  for (size_t i = 0; paths[i] != NULL; i++)
    append_recent (self, paths[i]);

  const bool has_recent = paths[0] != NULL;
  gtk_widget_set_visible (self->recent_group, has_recent);
  adw_clamp_set_maximum_size (self->clamp, has_recent ? 2 * COLUMN_WIDTH : COLUMN_WIDTH + 120);
}

/* The chosen rig takes the place of the offer. */
static void
show_rig_rows (PelStartPage *self)
{
  const bool is_chosen = gtk_widget_get_visible (GTK_WIDGET (self->rig_row));
  const bool has_last = adw_preferences_row_get_title (self->last_rig_row)[0] != '\0';
  gtk_widget_set_visible (GTK_WIDGET (self->last_rig_row), has_last && !is_chosen);
  gtk_widget_set_visible (self->rig_list, has_last || is_chosen);
}

void
pel_start_page_set_last_rig (PelStartPage *self, const char *path)
{
  g_return_if_fail (PEL_IS_START_PAGE (self));
  g_autofree char *name = path != NULL ? g_filename_display_basename (path) : g_strdup ("");
  adw_preferences_row_set_title (self->last_rig_row, name);
  if (path != NULL)
    set_action (self->last_rig_button, "win.load-rig-file", path);
  show_rig_rows (self);
}

void
pel_start_page_set_rig_path (PelStartPage *self, const char *path)
{
  g_return_if_fail (PEL_IS_START_PAGE (self));
  gtk_widget_set_visible (GTK_WIDGET (self->rig_row), path != NULL);
  show_rig_rows (self);
  if (path == NULL)
    return;
  g_autofree char *name = g_filename_display_basename (path);
  adw_preferences_row_set_title (self->rig_row, name);
}

static void
pel_start_page_class_init (PelStartPageClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  gtk_widget_class_set_template_from_resource (widget_class, PEL_UI_PREFIX "start-page.ui");
  gtk_widget_class_bind_template_child (widget_class, PelStartPage, clamp);
  gtk_widget_class_bind_template_child (widget_class, PelStartPage, rig_list);
  gtk_widget_class_bind_template_child (widget_class, PelStartPage, rig_row);
  gtk_widget_class_bind_template_child (widget_class, PelStartPage, last_rig_row);
  gtk_widget_class_bind_template_child (widget_class, PelStartPage, last_rig_button);
  gtk_widget_class_bind_template_child (widget_class, PelStartPage, demo_list);
  gtk_widget_class_bind_template_child (widget_class, PelStartPage, recent_group);
  gtk_widget_class_bind_template_child (widget_class, PelStartPage, recent_list);
}

/* Those with a group are folded away under its name. */
static void
list_demos (GtkListBox *list)
{
  AdwExpanderRow *expander = NULL;
  const char *group = "";
  for (size_t i = 0; i < pel_demo_count (); i++) {
    const PelDemo *demo = pel_demo_at (i);
    if (strcmp (group, demo->group) != 0) {
      group = demo->group;
      g_autofree char *title = g_markup_escape_text (_ (group), -1);
      expander = g_object_new (ADW_TYPE_EXPANDER_ROW, "title", title, NULL);
      gtk_list_box_append (list, GTK_WIDGET (expander));
    }
    g_autofree char *location = g_strconcat (PEL_DEMO_PREFIX, demo->name, NULL);
    AdwActionRow *row = new_row (_ (demo->label), _ (demo->summary), location);
    adw_action_row_add_suffix (row, gtk_image_new_from_icon_name ("media-playback-start-symbolic"));
    if (expander != NULL)
      adw_expander_row_add_row (expander, GTK_WIDGET (row));
    else
      gtk_list_box_append (list, GTK_WIDGET (row));
  }
}

static void
pel_start_page_init (PelStartPage *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  list_demos (self->demo_list);
}
