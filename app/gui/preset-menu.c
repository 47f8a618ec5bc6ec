#include "app/gui/preset-menu.h"

#include "app/gui/resources.h"
#include "app/session/presets.h"

#include <glib/gi18n-lib.h>

struct _PelPresetMenu {
  GtkPopover parent_instance;
  GtkBox *list;
  GtkWidget *scroller, *hint;
  GtkEntry *name_entry;
  GtkButton *save_button;
  GStrv names;
};

G_DEFINE_FINAL_TYPE (PelPresetMenu, pel_preset_menu, GTK_TYPE_POPOVER)

char *
pel_preset_folder (void)
{
  return g_build_filename (g_get_user_config_dir (), "pelorus", "presets", NULL);
}

static char *
typed_name (PelPresetMenu *self)
{
  return g_strstrip (g_strdup (gtk_editable_get_text (GTK_EDITABLE (self->name_entry))));
}

static void
on_name_changed (PelPresetMenu *self)
{
  g_autofree char *name = typed_name (self);
  const bool is_taken =
      self->names != NULL && g_strv_contains ((const char *const *) self->names, name);
  gtk_button_set_label (self->save_button, is_taken ? _ ("Replace") : _ ("Save"));
  gtk_widget_set_sensitive (GTK_WIDGET (self->save_button), *name != '\0');
}

static void
on_save (PelPresetMenu *self)
{
  g_autofree char *name = typed_name (self);
  if (*name == '\0')
    return;
  gtk_widget_activate_action (GTK_WIDGET (self), "win.save-preset", "s", name);
  gtk_popover_popdown (GTK_POPOVER (self));
}

static void
add_button (PelPresetMenu *self, GtkWidget *row, GtkWidget *button, const char *action,
            const char *name)
{
  gtk_button_set_has_frame (GTK_BUTTON (button), FALSE);
  gtk_actionable_set_action_target (GTK_ACTIONABLE (button), "s", name);
  gtk_actionable_set_action_name (GTK_ACTIONABLE (button), action);
  g_signal_connect_data (button, "clicked", G_CALLBACK (gtk_popover_popdown), self, NULL,
                         G_CONNECT_AFTER | G_CONNECT_SWAPPED);
  gtk_box_append (GTK_BOX (row), button);
}

static void
add_row (PelPresetMenu *self, const char *name)
{
  GtkWidget *row = gtk_box_new (GTK_ORIENTATION_HORIZONTAL, 0);
  GtkWidget *load = g_object_new (GTK_TYPE_BUTTON, "label", name, "hexpand", TRUE, NULL);
  g_object_set (gtk_button_get_child (GTK_BUTTON (load)), "xalign", 0.0, "ellipsize",
                PANGO_ELLIPSIZE_END, "max-width-chars", 24, NULL);
  add_button (self, row, load, "win.load-preset", name);

  g_autofree char *tip = g_strdup_printf (_ ("Delete “%s”"), name);
  GtkWidget *delete =
      g_object_new (GTK_TYPE_BUTTON, "icon-name", "user-trash-symbolic", "tooltip-text", tip, NULL);
  gtk_accessible_update_property (GTK_ACCESSIBLE (delete), GTK_ACCESSIBLE_PROPERTY_LABEL, tip, -1);
  add_button (self, row, delete, "win.delete-preset", name);
  gtk_box_append (self->list, row);
}

static void
pel_preset_menu_show (GtkWidget *widget)
{
  PelPresetMenu *self = PEL_PRESET_MENU (widget);
  for (GtkWidget *row; (row = gtk_widget_get_first_child (GTK_WIDGET (self->list))) != NULL;)
    gtk_box_remove (self->list, row);
  g_autofree char *folder = pel_preset_folder ();
  g_strfreev (self->names);
  self->names = pel_presets_list (folder);
  for (char **name = self->names; *name != NULL; name++)
    add_row (self, *name);
  gtk_widget_set_visible (self->scroller, *self->names != NULL);
  gtk_widget_set_visible (self->hint, *self->names == NULL);
  gtk_editable_set_text (GTK_EDITABLE (self->name_entry), "");
  on_name_changed (self);
  GTK_WIDGET_CLASS (pel_preset_menu_parent_class)->show (widget);
}

static void
pel_preset_menu_finalize (GObject *object)
{
  g_strfreev (PEL_PRESET_MENU (object)->names);
  G_OBJECT_CLASS (pel_preset_menu_parent_class)->finalize (object);
}

static void
pel_preset_menu_class_init (PelPresetMenuClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->finalize = pel_preset_menu_finalize;
  widget_class->show = pel_preset_menu_show;
  gtk_widget_class_set_template_from_resource (widget_class, PEL_UI_PREFIX "preset-menu.ui");
  gtk_widget_class_bind_template_child (widget_class, PelPresetMenu, list);
  gtk_widget_class_bind_template_child (widget_class, PelPresetMenu, scroller);
  gtk_widget_class_bind_template_child (widget_class, PelPresetMenu, hint);
  gtk_widget_class_bind_template_child (widget_class, PelPresetMenu, name_entry);
  gtk_widget_class_bind_template_child (widget_class, PelPresetMenu, save_button);
  gtk_widget_class_bind_template_callback (widget_class, on_name_changed);
  gtk_widget_class_bind_template_callback (widget_class, on_save);
}

static void
pel_preset_menu_init (PelPresetMenu *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  gtk_entry_set_max_length (self->name_entry, PEL_MAX_PRESET_NAME);
}
