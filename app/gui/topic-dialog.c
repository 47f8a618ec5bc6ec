#include "app/gui/topic-dialog.h"

#include "app/gui/accessibility.h"
#include "app/gui/resources.h"
#include "devices/location.h"

#include <glib/gi18n-lib.h>

#define MAX_ROWS 100

struct _PelTopicDialog {
  AdwWindow parent_instance;

  AdwWindowTitle *window_title;
  GtkWidget *open_button, *spinner, *page, *timing_group;
  GtkLabel *error_label;
  AdwPreferencesGroup *camera_group, *imu_group, *truth_group;
  GtkEditable *start_row, *rate_row;

  PelLocation location;
  char *reason;
  PelTopicHandler handler;
  GCancellable *cancellable;
  GPtrArray *buttons[PEL_CHOOSE_TOPIC_COUNT]; /* each named after its topic */
};

G_DEFINE_FINAL_TYPE (PelTopicDialog, pel_topic_dialog, ADW_TYPE_WINDOW)

/* What the thread owns. */
typedef struct {
  char *location;
  PelContents contents;
  GError *error;
} Listing;

static void
listing_free (void *data)
{
  Listing *listing = data;
  g_free (listing->location);
  pel_contents_clear (&listing->contents);
  g_clear_error (&listing->error);
  g_free (listing);
}

static void
show_error (PelTopicDialog *self, const char *message)
{
  gtk_label_set_text (self->error_label, message);
  gtk_widget_show (GTK_WIDGET (self->error_label));
}

static void
set_choice (PelTopicDialog *self, PelChoose choose, const char *value)
{
  g_free (self->location.choices[choose]);
  self->location.choices[choose] = value != NULL && *value != '\0' ? g_strdup (value) : NULL;
}

static bool
take_number (PelTopicDialog *self, PelChoose choose, GtkEditable *row, const char *complaint)
{
  g_autofree char *text = g_strstrip (g_strdup (gtk_editable_get_text (row)));
  set_choice (self, choose, text);
  double value;
  if (pel_location_number (&self->location, choose, &value, NULL))
    return true;
  show_error (self, complaint);
  gtk_widget_grab_focus (GTK_WIDGET (row));
  return false;
}

static void
confirm (PelTopicDialog *self)
{
  if (!take_number (self, PEL_CHOOSE_CAMERA_START, self->start_row,
                    _ ("The time to the first frame must be a number of seconds."))
      || !take_number (self, PEL_CHOOSE_CAMERA_RATE, self->rate_row,
                       _ ("The frame rate must be a number from 0.01 to 10,000.")))
    return;
  for (PelChoose choose = 0; choose < PEL_CHOOSE_TOPIC_COUNT; choose++) {
    const GPtrArray *buttons = self->buttons[choose];
    set_choice (self, choose, NULL);
    for (guint i = 0; buttons->len > 1 && i < buttons->len; i++)
      if (gtk_check_button_get_active (buttons->pdata[i]))
        set_choice (self, choose, gtk_widget_get_name (buttons->pdata[i]));
  }
  g_autofree char *location = pel_location_to_text (&self->location);
  self->handler (gtk_window_get_transient_for (GTK_WINDOW (self)), location);
  gtk_window_close (GTK_WINDOW (self));
}

static void
add_row (PelTopicDialog *self, PelChoose choose, AdwPreferencesGroup *group, const char *name,
         const char *title, const char *subtitle, bool is_used)
{
  GPtrArray *buttons = self->buttons[choose];
  const char *chosen = self->location.choices[choose];
  GtkCheckButton *button =
      g_object_new (GTK_TYPE_CHECK_BUTTON, "name", name, "valign", GTK_ALIGN_CENTER, "group",
                    buttons->len > 0 ? buttons->pdata[0] : NULL, NULL);
  if (buttons->len == 0 || (chosen != NULL ? g_str_equal (chosen, name) : is_used))
    gtk_check_button_set_active (button, TRUE);
  gtk_accessible_update_property (GTK_ACCESSIBLE (button), GTK_ACCESSIBLE_PROPERTY_LABEL, title,
                                  -1);
  g_ptr_array_add (buttons, button);

  g_autofree char *title_markup = g_markup_escape_text (title, -1);
  g_autofree char *subtitle_markup = g_markup_escape_text (subtitle, -1);
  AdwActionRow *row =
      g_object_new (ADW_TYPE_ACTION_ROW, "title", title_markup, "subtitle", subtitle_markup, NULL);
  adw_action_row_add_prefix (row, GTK_WIDGET (button));
  adw_action_row_set_activatable_widget (row, GTK_WIDGET (button));
  adw_preferences_group_add (group, GTK_WIDGET (row));
}

static char *
describe_topic (const PelTopicEntry *topic)
{
  const gulong count = (gulong) topic->count;
  return topic->count < 0 ? g_strdup (topic->type)
                          : g_strdup_printf (g_dngettext (GETTEXT_PACKAGE, "%s · %lu sample",
                                                          "%s · %lu samples", count),
                                             topic->type, count);
}

static void
fill_group (PelTopicDialog *self, PelChoose choose, AdwPreferencesGroup *group,
            const GPtrArray *topics)
{
  const GPtrArray *buttons = self->buttons[choose];
  for (guint i = 0; i < topics->len && buttons->len < MAX_ROWS; i++) {
    const PelTopicEntry *topic = topics->pdata[i];
    if (!(topic->fits & 1U << choose))
      continue;
    if (choose == PEL_CHOOSE_TRUTH && buttons->len == 0)
      add_row (self, choose, group, PEL_NO_TOPIC, _ ("None"), "", false);
    g_autofree char *subtitle = describe_topic (topic);
    add_row (self, choose, group, topic->name, topic->name, subtitle,
             topic->used_as & 1U << choose);
  }
  gtk_widget_set_visible (GTK_WIDGET (group), buttons->len > 0);
}

static void
list_in_thread (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  Listing *listing = data;
  PelSource *described =
      pel_source_describe (listing->location, &listing->contents, cancellable, &listing->error);
  g_clear_pointer (&described, pel_source_free);
  g_task_return_boolean (task, TRUE);
}

static void
on_listed (GObject *source, GAsyncResult *result, gpointer data)
{
  g_autoptr (PelTopicDialog) self = data;
  if (!g_task_propagate_boolean (G_TASK (result), NULL)) /* the dialog has been closed */
    return;
  const Listing *listing = g_task_get_task_data (G_TASK (result));
  const PelContents *contents = &listing->contents;
  gtk_widget_hide (self->spinner);
  if (contents->topics == NULL) {
    show_error (self, listing->error != NULL ? listing->error->message
                                             : _ ("This source has no topics to choose from."));
    return;
  }
  fill_group (self, PEL_CHOOSE_CAMERA, self->camera_group, contents->topics);
  fill_group (self, PEL_CHOOSE_IMU, self->imu_group, contents->topics);
  fill_group (self, PEL_CHOOSE_TRUTH, self->truth_group, contents->topics);
  gtk_widget_set_visible (self->timing_group, contents->takes_timing);
  /* Where there are several to choose from, the lists speak for themselves. */
  if (self->reason != NULL && self->buttons[PEL_CHOOSE_CAMERA]->len < 2
      && self->buttons[PEL_CHOOSE_IMU]->len < 2)
    show_error (self, self->reason);
  gtk_widget_show (self->page);
  gtk_widget_set_sensitive (self->open_button, TRUE);
  gtk_widget_grab_focus (self->open_button);
}

/* This comes before disposal, which the listing's reference would put off. */
static void
pel_topic_dialog_unrealize (GtkWidget *widget)
{
  g_cancellable_cancel (PEL_TOPIC_DIALOG (widget)->cancellable);
  GTK_WIDGET_CLASS (pel_topic_dialog_parent_class)->unrealize (widget);
}

static void
pel_topic_dialog_finalize (GObject *object)
{
  PelTopicDialog *self = PEL_TOPIC_DIALOG (object);
  pel_location_clear (&self->location);
  g_free (self->reason);
  g_object_unref (self->cancellable);
  for (PelChoose choose = 0; choose < PEL_CHOOSE_TOPIC_COUNT; choose++)
    g_ptr_array_unref (self->buttons[choose]);
  G_OBJECT_CLASS (pel_topic_dialog_parent_class)->finalize (object);
}

static void
pel_topic_dialog_class_init (PelTopicDialogClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->finalize = pel_topic_dialog_finalize;
  widget_class->unrealize = pel_topic_dialog_unrealize;
  gtk_widget_class_set_template_from_resource (widget_class, PEL_UI_PREFIX "topic-dialog.ui");
  gtk_widget_class_bind_template_child (widget_class, PelTopicDialog, window_title);
  gtk_widget_class_bind_template_child (widget_class, PelTopicDialog, open_button);
  gtk_widget_class_bind_template_child (widget_class, PelTopicDialog, error_label);
  gtk_widget_class_bind_template_child (widget_class, PelTopicDialog, spinner);
  gtk_widget_class_bind_template_child (widget_class, PelTopicDialog, page);
  gtk_widget_class_bind_template_child (widget_class, PelTopicDialog, camera_group);
  gtk_widget_class_bind_template_child (widget_class, PelTopicDialog, imu_group);
  gtk_widget_class_bind_template_child (widget_class, PelTopicDialog, truth_group);
  gtk_widget_class_bind_template_child (widget_class, PelTopicDialog, timing_group);
  gtk_widget_class_bind_template_child (widget_class, PelTopicDialog, start_row);
  gtk_widget_class_bind_template_child (widget_class, PelTopicDialog, rate_row);
  gtk_widget_class_bind_template_callback (widget_class, confirm);
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_Escape, 0, "window.close", NULL);
}

static void
pel_topic_dialog_init (PelTopicDialog *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  pel_name_inner_controls (GTK_WIDGET (self));
  self->cancellable = g_cancellable_new ();
  for (PelChoose choose = 0; choose < PEL_CHOOSE_TOPIC_COUNT; choose++)
    self->buttons[choose] = g_ptr_array_new ();
}

static void
show_number (GtkEditable *row, const char *text)
{
  g_autofree char *valid = g_utf8_make_valid (text != NULL ? text : "", -1);
  gtk_editable_set_text (row, valid);
}

GtkWindow *
pel_topic_dialog_new (GtkWindow *parent, const char *location, const char *reason,
                      PelTopicHandler handler)
{
  PelTopicDialog *self = g_object_new (PEL_TYPE_TOPIC_DIALOG, "transient-for", parent, NULL);
  self->handler = handler;
  self->reason = g_strdup (reason);
  pel_location_parse (&self->location, location);
  g_autofree char *name = pel_location_display_name (location);
  adw_window_title_set_subtitle (self->window_title, name);
  show_number (self->start_row, self->location.choices[PEL_CHOOSE_CAMERA_START]);
  show_number (self->rate_row, self->location.choices[PEL_CHOOSE_CAMERA_RATE]);

  /* Without the choices made so far, which may be what is wrong or may hide candidates. */
  PelLocation bare = { .path = self->location.path };
  bare.choices[PEL_CHOOSE_IMU_FILE] = self->location.choices[PEL_CHOOSE_IMU_FILE];
  Listing *listing = g_new0 (Listing, 1);
  listing->location = pel_location_to_text (&bare);
  /* The dialog is not the task's source, whose last reference a thread could drop. */
  g_autoptr (GTask) task = g_task_new (NULL, self->cancellable, on_listed, g_object_ref (self));
  g_task_set_task_data (task, listing, listing_free);
  g_task_run_in_thread (task, list_in_thread);
  return GTK_WINDOW (self);
}
