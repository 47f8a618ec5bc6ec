#include "app/gui/accessibility.h"

#include <adwaita.h>

static void
name_if_inner_control (GtkWidget *widget, GtkWidget *parent)
{
  if (GTK_IS_DROP_DOWN (parent) && GTK_IS_BUTTON (widget))
    gtk_accessible_update_relation (GTK_ACCESSIBLE (widget), GTK_ACCESSIBLE_RELATION_LABELLED_BY,
                                    parent, NULL, -1);
  else if (ADW_IS_SPLIT_BUTTON (parent) && GTK_IS_MENU_BUTTON (widget))
    gtk_accessible_update_property (
        GTK_ACCESSIBLE (widget), GTK_ACCESSIBLE_PROPERTY_LABEL,
        adw_split_button_get_dropdown_tooltip (ADW_SPLIT_BUTTON (parent)), -1);
  else if (ADW_IS_ENTRY_ROW (widget))
    gtk_accessible_update_property (
        GTK_ACCESSIBLE (gtk_editable_get_delegate (GTK_EDITABLE (widget))),
        GTK_ACCESSIBLE_PROPERTY_LABEL, adw_preferences_row_get_title (ADW_PREFERENCES_ROW (widget)),
        -1);
}

void
pel_name_inner_controls (GtkWidget *root)
{
  g_autoptr (GPtrArray) parents = g_ptr_array_new ();
  g_ptr_array_add (parents, root);
  for (guint i = 0; i < parents->len; i++) {
    GtkWidget *parent = g_ptr_array_index (parents, i);
    for (GtkWidget *child = gtk_widget_get_first_child (parent); child != NULL;
         child = gtk_widget_get_next_sibling (child)) {
      name_if_inner_control (child, parent);
      g_ptr_array_add (parents, child);
    }
  }
}
