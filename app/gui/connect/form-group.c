#include "app/gui/connect/form-group.h"

#include <glib/gi18n-lib.h>

/* A choice leaves room for its row's title, and has more in the list. */
#define ROW_CHOICE_CHARS 36
#define LIST_CHOICE_CHARS 64

typedef struct {
  GtkLabel *problem_label;
  GtkWidget *faulty_row; /* a weak pointer */
  GtkFileChooserNative *chooser;
  AdwEntryRow *chooser_row;
  bool is_busy; /* loading or storing: what changes now is not the user's doing */
} PelFormGroupPrivate;

G_DEFINE_ABSTRACT_TYPE_WITH_PRIVATE (PelFormGroup, pel_form_group, ADW_TYPE_PREFERENCES_GROUP)

static guint changed_signal;

void
pel_form_group_changed (PelFormGroup *self)
{
  const PelFormGroupPrivate *priv = pel_form_group_get_instance_private (self);
  if (!priv->is_busy)
    g_signal_emit (self, changed_signal, 0);
}

void
pel_form_group_load (PelFormGroup *self, const PelRig *rig)
{
  PelFormGroupPrivate *priv = pel_form_group_get_instance_private (self);
  priv->is_busy = true;
  PEL_FORM_GROUP_GET_CLASS (self)->load (self, rig);
  priv->is_busy = false;
}

bool
pel_form_group_store (PelFormGroup *self, PelRig *rig)
{
  PelFormGroupPrivate *priv = pel_form_group_get_instance_private (self);
  if (priv->faulty_row != NULL) {
    gtk_widget_remove_css_class (priv->faulty_row, "error");
    gtk_accessible_reset_state (GTK_ACCESSIBLE (priv->faulty_row), GTK_ACCESSIBLE_STATE_INVALID);
    gtk_accessible_reset_property (GTK_ACCESSIBLE (priv->faulty_row),
                                   GTK_ACCESSIBLE_PROPERTY_DESCRIPTION);
    g_clear_weak_pointer (&priv->faulty_row);
  }
  priv->is_busy = true;
  const bool is_valid = PEL_FORM_GROUP_GET_CLASS (self)->store (self, rig);
  priv->is_busy = false;
  gtk_widget_set_visible (GTK_WIDGET (priv->problem_label), !is_valid);
  return is_valid;
}

bool
pel_form_group_refuse (PelFormGroup *self, gpointer row, const char *message)
{
  PelFormGroupPrivate *priv = pel_form_group_get_instance_private (self);
  const bool is_error = GTK_IS_EDITABLE (row) && *gtk_editable_get_text (row) != '\0';
  g_autofree char *text = g_utf8_make_valid (message, -1);
  gtk_label_set_text (priv->problem_label, text);
  const char *classes[] = { "form-note", is_error ? "error" : "dim-label", NULL };
  gtk_widget_set_css_classes (GTK_WIDGET (priv->problem_label), classes);
  g_set_weak_pointer (&priv->faulty_row, row);
  gtk_accessible_update_property (row, GTK_ACCESSIBLE_PROPERTY_DESCRIPTION, text, -1);
  if (is_error) {
    gtk_widget_add_css_class (row, "error");
    gtk_accessible_update_state (row, GTK_ACCESSIBLE_STATE_INVALID, GTK_ACCESSIBLE_INVALID_TRUE,
                                 -1);
  }
  return false;
}

static void
on_chooser_response (PelFormGroup *self, int response)
{
  PelFormGroupPrivate *priv = pel_form_group_get_instance_private (self);
  g_autoptr (GtkFileChooserNative) chooser = g_steal_pointer (&priv->chooser);
  if (response != GTK_RESPONSE_ACCEPT)
    return;
  g_autoptr (GFile) file = gtk_file_chooser_get_file (GTK_FILE_CHOOSER (chooser));
  if (file != NULL)
    pel_form_set_text (priv->chooser_row, g_file_peek_path (file));
}

void
pel_form_group_browse (PelFormGroup *self, AdwEntryRow *row, const char *title)
{
  PelFormGroupPrivate *priv = pel_form_group_get_instance_private (self);
  GtkWindow *window = GTK_WINDOW (gtk_widget_get_root (GTK_WIDGET (self)));
  g_clear_object (&priv->chooser);
  priv->chooser = gtk_file_chooser_native_new (title, window, GTK_FILE_CHOOSER_ACTION_OPEN,
                                               _ ("_Select"), NULL);
  priv->chooser_row = row;
  gtk_native_dialog_set_modal (GTK_NATIVE_DIALOG (priv->chooser), TRUE);
  g_signal_connect_swapped (priv->chooser, "response", G_CALLBACK (on_chooser_response), self);
  gtk_native_dialog_show (GTK_NATIVE_DIALOG (priv->chooser));
}

static void
set_up_choice (GtkListItemFactory *factory, GtkListItem *item, gpointer max_chars)
{
  GtkWidget *label =
      g_object_new (GTK_TYPE_LABEL, "xalign", 0.0, "ellipsize", PANGO_ELLIPSIZE_MIDDLE,
                    "max-width-chars", GPOINTER_TO_INT (max_chars), NULL);
  gtk_list_item_set_child (item, label);
}

static void
bind_choice (GtkListItemFactory *factory, GtkListItem *item)
{
  gtk_label_set_text (GTK_LABEL (gtk_list_item_get_child (item)),
                      gtk_string_object_get_string (gtk_list_item_get_item (item)));
}

static GtkListItemFactory *
new_factory (int max_chars)
{
  GtkListItemFactory *factory = gtk_signal_list_item_factory_new ();
  g_signal_connect (factory, "setup", G_CALLBACK (set_up_choice), GINT_TO_POINTER (max_chars));
  g_signal_connect (factory, "bind", G_CALLBACK (bind_choice), NULL);
  return factory;
}

void
pel_form_set_choices (AdwComboRow *row, const char *const *labels, guint selected)
{
  if (adw_combo_row_get_model (row) == NULL) {
    g_autoptr (GtkListItemFactory) in_row = new_factory (ROW_CHOICE_CHARS);
    g_autoptr (GtkListItemFactory) in_list = new_factory (LIST_CHOICE_CHARS);
    g_object_set (row, "factory", in_row, "list-factory", in_list, NULL);
  }
  g_autoptr (GtkStringList) list = gtk_string_list_new (labels);
  /* Listeners hear of the final selection only. */
  g_object_freeze_notify (G_OBJECT (row));
  adw_combo_row_set_model (row, G_LIST_MODEL (list));
  adw_combo_row_set_selected (row, selected);
  g_object_thaw_notify (G_OBJECT (row));
}

char *
pel_form_get_text (AdwEntryRow *row)
{
  return g_strstrip (g_strdup (gtk_editable_get_text (GTK_EDITABLE (row))));
}

void
pel_form_set_text (AdwEntryRow *row, const char *text)
{
  g_autofree char *valid = g_utf8_make_valid (text != NULL ? text : "", -1);
  /* A search may end while the user is typing: leave the cursor alone. */
  if (!g_str_equal (valid, gtk_editable_get_text (GTK_EDITABLE (row))))
    gtk_editable_set_text (GTK_EDITABLE (row), valid);
}

static void
pel_form_group_dispose (GObject *object)
{
  PelFormGroupPrivate *priv = pel_form_group_get_instance_private (PEL_FORM_GROUP (object));
  priv->is_busy = true;
  g_clear_object (&priv->chooser);
  g_clear_weak_pointer (&priv->faulty_row);
  G_OBJECT_CLASS (pel_form_group_parent_class)->dispose (object);
}

static void
pel_form_group_class_init (PelFormGroupClass *klass)
{
  G_OBJECT_CLASS (klass)->dispose = pel_form_group_dispose;
  changed_signal = g_signal_new ("changed", PEL_TYPE_FORM_GROUP, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                 NULL, G_TYPE_NONE, 0);
}

static void
pel_form_group_init (PelFormGroup *self)
{
  PelFormGroupPrivate *priv = pel_form_group_get_instance_private (self);
  priv->problem_label = g_object_new (GTK_TYPE_LABEL, "visible", FALSE, "xalign", 0.0, "wrap", TRUE,
                                      "wrap-mode", PANGO_WRAP_WORD_CHAR, NULL);
  adw_preferences_group_add (ADW_PREFERENCES_GROUP (self), GTK_WIDGET (priv->problem_label));
}
