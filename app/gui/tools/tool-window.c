#include "app/gui/tools/tool-window.h"

#include "app/gui/accessibility.h"
#include "app/gui/resources.h"
#include "app/gui/window-private.h"

#include <glib/gi18n-lib.h>

typedef struct {
  PelToolWriter write;
  void *data;
  GDestroyNotify free_data;
  char *path;
} Saving;

typedef struct {
  GtkWidget *back_button;
  PelNoticeBar *notice_bar;
  AdwToastOverlay *toasts;
  GtkStack *pages;
  PelWindow *owner; /* a weak pointer; NULL once closed */
  GtkFileChooserNative *chooser;
  Saving *saving; /* NULL if the chooser is for reading */
} PelToolWindowPrivate;

G_DEFINE_ABSTRACT_TYPE_WITH_PRIVATE (PelToolWindow, pel_tool_window, ADW_TYPE_WINDOW)

static guint choose_path_signal;

static PelToolWindowPrivate *
private_of (gpointer self)
{
  return pel_tool_window_get_instance_private (self);
}

PelSession *
pel_tool_window_get_session (gpointer self)
{
  const PelWindow *owner = private_of (self)->owner;
  return owner != NULL ? owner->session : NULL;
}

/* Pages and messages */

void
pel_tool_window_show_page (gpointer self, const char *name)
{
  const PelToolWindowPrivate *priv = private_of (self);
  gtk_stack_set_visible_child_name (priv->pages, name);
  gtk_widget_set_visible (priv->back_button, !g_str_equal (name, "start"));
  pel_tool_window_clear_error (self);
}

void
pel_tool_window_show_error (gpointer self, const char *title, const char *detail)
{
  pel_notice_bar_show (private_of (self)->notice_bar, PEL_NOTICE_ERROR, title, detail);
}

void
pel_tool_window_clear_error (gpointer self)
{
  pel_notice_bar_dismiss (private_of (self)->notice_bar);
}

static void
toast (gpointer self, const char *text)
{
  g_autofree char *markup = g_markup_escape_text (text, -1);
  AdwToast *message = adw_toast_new (markup);
  adw_toast_set_priority (message, ADW_TOAST_PRIORITY_HIGH);
  adw_toast_overlay_add_toast (private_of (self)->toasts, message);
}

static void
go_back (GtkWidget *widget, const char *action, GVariant *parameter)
{
  PelToolWindow *self = PEL_TOOL_WINDOW (widget);
  const PelToolWindowClass *klass = PEL_TOOL_WINDOW_GET_CLASS (self);
  if (klass->go_back != NULL && klass->go_back (self))
    return;
  klass->stop (self);
  pel_tool_window_set_has_result (self, false);
  pel_tool_window_show_page (self, "start");
}

/* Files */

static void
saving_free (Saving *saving)
{
  saving->free_data (saving->data);
  g_free (saving->path);
  g_free (saving);
}

static void
write_in_thread (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  const Saving *saving = data;
  GError *error = NULL;
  if (saving->write (saving->data, saving->path, &error))
    g_task_return_boolean (task, TRUE);
  else
    g_task_return_error (task, error);
}

static void
on_written (GObject *source, GAsyncResult *result, gpointer data)
{
  g_autoptr (PelToolWindow) self = data;
  Saving *saving = g_task_get_task_data (G_TASK (result));
  g_autofree char *name = g_filename_display_basename (saving->path);
  g_autofree char *text = g_strdup_printf (_ ("Saved “%s”"), name);
  g_autoptr (GError) error = NULL;
  const bool is_saved = g_task_propagate_boolean (G_TASK (result), &error);
  saving_free (saving);
  g_application_release (g_application_get_default ());
  if (private_of (self)->owner == NULL)
    return;
  if (is_saved)
    toast (self, text);
  else
    pel_tool_window_show_error (self, _ ("Could not save the file"), error->message);
}

static void
use_path (PelToolWindow *self, const char *path)
{
  Saving *saving = g_steal_pointer (&private_of (self)->saving);
  if (saving == NULL) {
    PEL_TOOL_WINDOW_GET_CLASS (self)->begin (self, &(PelFeed){ .location = path });
    return;
  }
  saving->path = g_strdup (path);
  /* Quitting must not cut a file short. */
  g_application_hold (g_application_get_default ());
  g_autoptr (GTask) task = g_task_new (NULL, NULL, on_written, g_object_ref (self));
  g_task_set_task_data (task, saving, NULL);
  g_task_run_in_thread (task, write_in_thread);
}

static void
on_chooser_response (PelToolWindow *self, int response)
{
  PelToolWindowPrivate *priv = private_of (self);
  g_autoptr (GtkFileChooserNative) chooser = g_steal_pointer (&priv->chooser);
  g_autoptr (GFile) file = response == GTK_RESPONSE_ACCEPT
                               ? gtk_file_chooser_get_file (GTK_FILE_CHOOSER (chooser))
                               : NULL;
  if (file != NULL && g_file_peek_path (file) != NULL)
    use_path (self, g_file_peek_path (file));
  else if (file != NULL)
    pel_tool_window_show_error (self, _ ("Not a local file"), _ ("Choose one on this computer."));
  g_clear_pointer (&priv->saving, saving_free);
}

static void
choose (PelToolWindow *self, const char *title, GtkFileChooserAction kind, const char *name)
{
  PelToolWindowPrivate *priv = private_of (self);
  g_autofree char *path = NULL;
  g_signal_emit (self, choose_path_signal, 0, &path);
  if (path != NULL) {
    use_path (self, path);
    return;
  }
  g_clear_object (&priv->chooser);
  priv->chooser = gtk_file_chooser_native_new (title, GTK_WINDOW (self), kind, NULL, NULL);
  if (name != NULL)
    gtk_file_chooser_set_current_name (GTK_FILE_CHOOSER (priv->chooser), name);
  gtk_native_dialog_set_modal (GTK_NATIVE_DIALOG (priv->chooser), TRUE);
  g_signal_connect_swapped (priv->chooser, "response", G_CALLBACK (on_chooser_response), self);
  gtk_native_dialog_show (GTK_NATIVE_DIALOG (priv->chooser));
}

void
pel_tool_window_save_as (gpointer self, const char *title, const char *name, PelToolWriter write,
                         void *data, GDestroyNotify free_data)
{
  PelToolWindowPrivate *priv = private_of (self);
  g_clear_pointer (&priv->saving, saving_free);
  priv->saving = g_memdup2 (&(Saving){ write, data, free_data, NULL }, sizeof (Saving));
  choose (self, title, GTK_FILE_CHOOSER_ACTION_SAVE, name);
}

static void
use_input (GtkWidget *widget, const char *action, GVariant *parameter)
{
  PelToolWindow *self = PEL_TOOL_WINDOW (widget);
  if (g_str_equal (action, "tool.use-file"))
    choose (self, _ ("Choose a Recording"), GTK_FILE_CHOOSER_ACTION_OPEN, NULL);
  else if (g_str_equal (action, "tool.use-folder"))
    choose (self, _ ("Choose a Folder"), GTK_FILE_CHOOSER_ACTION_SELECT_FOLDER, NULL);
  else if (pel_tool_window_get_session (self) != NULL)
    PEL_TOOL_WINDOW_GET_CLASS (self)->begin (
        self, &(PelFeed){ .session = pel_tool_window_get_session (self) });
}

void
pel_tool_window_describe_source (gpointer self, AdwActionRow *row, PelInputs input)
{
  PelSession *session = pel_tool_window_get_session (self);
  const PelSourceInfo *info = session != NULL ? pel_session_get_info (session) : NULL;
  const bool is_usable = info != NULL && (info->inputs & input) != 0;
  gtk_widget_action_set_enabled (self, "tool.use-source", is_usable);
  const char *lack =
      info != NULL ? _ ("It lacks the sensor") : _ ("Connect a rig or open a recording first");
  g_autofree char *name = g_utf8_make_valid (is_usable ? info->name : lack, -1);
  g_autofree char *markup = g_markup_escape_text (name, -1);
  adw_preferences_row_set_title (ADW_PREFERENCES_ROW (row), info == NULL || info->is_live
                                                                ? _ ("Connected Rig")
                                                                : _ ("This Recording"));
  adw_action_row_set_subtitle (row, markup);
}

/* The rig */

PelRig *
pel_tool_window_get_rig (gpointer self)
{
  const PelWindow *owner = private_of (self)->owner;
  if (pel_tool_window_get_session (self) != NULL)
    return pel_session_get_rig (pel_tool_window_get_session (self));
  return owner != NULL && owner->preset_rig != NULL ? pel_rig_copy (owner->preset_rig)
                                                    : g_new0 (PelRig, 1);
}

bool
pel_tool_window_apply_rig (gpointer self, const PelRig *rig)
{
  g_autoptr (GError) error = NULL;
  if (pel_tool_window_get_session (self) == NULL)
    return false;
  if (!pel_window_amend_rig (private_of (self)->owner, rig, &error)) {
    pel_tool_window_show_error (self, _ ("Could not apply the result"), error->message);
    return false;
  }
  toast (self, _ ("Applied. Save the rig to keep it."));
  return true;
}

void
pel_tool_window_open_with_rig (gpointer self, const char *location, const PelRig *rig)
{
  PelWindow *owner = private_of (self)->owner;
  if (owner == NULL)
    return;
  pel_window_preset_rig (owner, rig);
  pel_window_open_source (owner, location, false);
  toast (self, _ ("Applied. Save the rig to keep it."));
}

void
pel_tool_window_apply_settings (gpointer self, const PelSettings *settings)
{
  PelWindow *owner = private_of (self)->owner;
  if (pel_tool_window_get_session (self) == NULL)
    return;
  pel_session_set_settings (owner->session, settings);
  pel_window_show_tuning (owner);
}

static bool
write_rig (const void *rig, const char *path, GError **error)
{
  return pel_rig_save (rig, path, error);
}

static void
use_result (GtkWidget *widget, const char *action, GVariant *parameter)
{
  PelToolWindow *self = PEL_TOOL_WINDOW (widget);
  g_autoptr (PelRig) rig = pel_tool_window_get_rig (self);
  const PelToolWindowClass *klass = PEL_TOOL_WINDOW_GET_CLASS (self);
  if (klass->amend != NULL)
    klass->amend (self, rig);
  if (g_str_equal (action, "tool.apply"))
    pel_tool_window_apply_rig (self, rig);
  else
    pel_tool_window_save_as (self, _ ("Save Rig"), _ ("rig.yaml"), write_rig,
                             g_steal_pointer (&rig), (GDestroyNotify) pel_rig_free);
}

void
pel_tool_window_set_has_result (gpointer self, bool has_result)
{
  gtk_widget_action_set_enabled (self, "tool.apply",
                                 has_result && pel_tool_window_get_session (self) != NULL);
  gtk_widget_action_set_enabled (self, "tool.save", has_result);
}

/* Parts of pages */

GtkLevelBar *
pel_meter_append (GtkListBox *list, const char *title, const char *subtitle)
{
  GtkLevelBar *meter =
      g_object_new (GTK_TYPE_LEVEL_BAR, "valign", GTK_ALIGN_CENTER, "width-request", 110, NULL);
  gtk_level_bar_remove_offset_value (meter, GTK_LEVEL_BAR_OFFSET_LOW);
  gtk_level_bar_remove_offset_value (meter, GTK_LEVEL_BAR_OFFSET_HIGH);
  gtk_level_bar_add_offset_value (meter, GTK_LEVEL_BAR_OFFSET_HIGH, 0.999);
  gtk_accessible_update_property (GTK_ACCESSIBLE (meter), GTK_ACCESSIBLE_PROPERTY_LABEL, title, -1);
  g_autofree char *markup = g_markup_escape_text (title, -1);
  AdwActionRow *row =
      g_object_new (ADW_TYPE_ACTION_ROW, "title", markup, "subtitle", subtitle, NULL);
  adw_action_row_add_suffix (row, GTK_WIDGET (meter));
  gtk_list_box_append (list, GTK_WIDGET (row));
  return meter;
}

void
pel_meter_set (GtkLevelBar *meter, double value)
{
  gtk_level_bar_set_value (meter, fmin (fmax (value, 0), 1));
}

void
pel_label_printf (GtkLabel *label, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *text = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  if (!g_str_equal (text, gtk_label_get_text (label)))
    gtk_label_set_text (label, text);
}

void
pel_list_box_clear (GtkListBox *list)
{
  for (GtkListBoxRow *row; (row = gtk_list_box_get_row_at_index (list, 0)) != NULL;)
    gtk_list_box_remove (list, GTK_WIDGET (row));
}

void
pel_template_load (gpointer klass, const char *file, const PelTemplateChild *children, size_t count)
{
  g_autofree char *path = g_strconcat (PEL_UI_PREFIX, file, NULL);
  gtk_widget_class_set_template_from_resource (klass, path);
  for (size_t i = 0; i < count; i++)
    gtk_widget_class_bind_template_child_full (klass, children[i].name, FALSE, children[i].offset);
}

/* The object */

void
pel_tool_window_present (GType type, PelWindow *owner)
{
  PelToolWindow *self = g_object_new (type, "transient-for", owner, NULL);
  g_set_weak_pointer (&private_of (self)->owner, owner);
  pel_tool_window_set_has_result (self, false);
  PEL_TOOL_WINDOW_GET_CLASS (self)->prepare (self, owner->preferences);
  pel_name_inner_controls (GTK_WIDGET (self));
  gtk_window_present (GTK_WINDOW (self));
}

static void
pel_tool_window_set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  PelToolWindowPrivate *priv = private_of (object);
  priv->pages = g_value_get_object (value);
  adw_toast_overlay_set_child (priv->toasts, GTK_WIDGET (priv->pages));
}

/* Unlike disposal, this does not wait for the last reference. */
static void
pel_tool_window_unrealize (GtkWidget *widget)
{
  PelToolWindowPrivate *priv = private_of (widget);
  PEL_TOOL_WINDOW_GET_CLASS (widget)->stop (PEL_TOOL_WINDOW (widget));
  g_clear_weak_pointer (&priv->owner);
  /* A file being saved may keep this window alive for longer than its parent. */
  gtk_window_set_transient_for (GTK_WINDOW (widget), NULL);
  g_clear_object (&priv->chooser);
  g_clear_pointer (&priv->saving, saving_free);
  GTK_WIDGET_CLASS (pel_tool_window_parent_class)->unrealize (widget);
}

static void
pel_tool_window_class_init (PelToolWindowClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->set_property = pel_tool_window_set_property;
  widget_class->unrealize = pel_tool_window_unrealize;
  g_object_class_install_property (G_OBJECT_CLASS (klass), 1,
                                   g_param_spec_object ("pages", NULL, NULL, GTK_TYPE_STACK,
                                                        G_PARAM_WRITABLE | G_PARAM_STATIC_STRINGS));
  choose_path_signal = g_signal_new ("choose-path", PEL_TYPE_TOOL_WINDOW, G_SIGNAL_RUN_LAST, 0,
                                     g_signal_accumulator_first_wins, NULL, NULL, G_TYPE_STRING, 0);
  g_type_ensure (PEL_TYPE_NOTICE_BAR);
  gtk_widget_class_set_template_from_resource (widget_class, PEL_UI_PREFIX "tool-window.ui");
  gtk_widget_class_bind_template_child_private (widget_class, PelToolWindow, back_button);
  gtk_widget_class_bind_template_child_private (widget_class, PelToolWindow, notice_bar);
  gtk_widget_class_bind_template_child_private (widget_class, PelToolWindow, toasts);
  gtk_widget_class_install_action (widget_class, "tool.back", NULL, go_back);
  gtk_widget_class_install_action (widget_class, "tool.use-source", NULL, use_input);
  gtk_widget_class_install_action (widget_class, "tool.use-file", NULL, use_input);
  gtk_widget_class_install_action (widget_class, "tool.use-folder", NULL, use_input);
  gtk_widget_class_install_action (widget_class, "tool.apply", NULL, use_result);
  gtk_widget_class_install_action (widget_class, "tool.save", NULL, use_result);
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_Escape, 0, "window.close", NULL);
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_Left, GDK_ALT_MASK, "tool.back", NULL);
}

static void
pel_tool_window_init (PelToolWindow *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
}
