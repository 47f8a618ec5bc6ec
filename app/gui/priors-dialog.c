#include "app/gui/priors-dialog.h"

#include "app/gui/resources.h"
#include "devices/formats/map-file.h"
#include "devices/formats/rig-priors.h"
#include "estimator/target.h"
#include "estimator/text.h"

#include <glib/gi18n-lib.h>

struct _PelPriorsDialog {
  AdwWindow parent_instance;
  GtkLabel *error_label;
  GtkEditable *points_row, *span_row;
  GtkWidget *truth_group;
  GtkSwitch *start_switch;

  PelPriors *priors;
  char *first_text; /* while the points' row holds this, they are kept */
  PelPriorsHandler handler;
  GtkFileChooserNative *chooser;
  bool is_loading;
};
G_DEFINE_FINAL_TYPE (PelPriorsDialog, pel_priors_dialog, ADW_TYPE_WINDOW)

static void
show_error (PelPriorsDialog *self, const char *message)
{
  gtk_label_set_text (self->error_label, message);
  gtk_widget_set_visible (GTK_WIDGET (self->error_label), TRUE);
}

static void
finish (PelPriorsDialog *self, const PelPriors *points)
{
  g_autofree PelPriors *priors = g_memdup2 (self->priors, sizeof *priors);
  g_autofree char *span = g_strstrip (g_strdup (gtk_editable_get_text (self->span_row)));
  g_autoptr (GError) error = NULL;
  GtkWindow *parent = gtk_window_get_transient_for (GTK_WINDOW (self));
  pel_priors_copy_points (priors, points);
  priors->wants_true_start = gtk_switch_get_active (self->start_switch);
  priors->truth_as_pose_s = 0;
  if (*span != '\0' && !g_str_equal (span, "0")
      && !pel_priors_parse_span (span, &priors->truth_as_pose_s))
    show_error (self, _ ("Give a positive number of seconds, “all”, or nothing."));
  else if (parent != NULL && !self->handler (parent, priors, &error))
    show_error (self, error->message);
  else
    gtk_window_destroy (GTK_WINDOW (self));
}

static void
load_in_thread (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  const char *text = data;
  g_autofree char *lower = g_ascii_strdown (text, -1);
  g_autofree PelPriors *points = g_new0 (PelPriors, 1);
  GError *error = NULL;
  const bool is_target = pel_target_is_description (text) || g_str_has_suffix (lower, ".yaml")
                         || g_str_has_suffix (lower, ".yml")
                         || (strchr (text, ':') != NULL && !g_file_test (text, G_FILE_TEST_EXISTS));
  if (*text == '\0' || (is_target ? pel_target_load : pel_map_load) (text, points, &error))
    g_task_return_pointer (task, g_steal_pointer (&points), g_free);
  else
    g_task_return_error (task, error);
}

static void
on_loaded (GObject *source, GAsyncResult *result, gpointer data)
{
  g_autoptr (PelPriorsDialog) self = data;
  g_autoptr (GError) error = NULL;
  g_autofree PelPriors *points = g_task_propagate_pointer (G_TASK (result), &error);
  self->is_loading = false;
  if (!gtk_widget_get_visible (GTK_WIDGET (self)))
    return;
  if (points != NULL)
    finish (self, points);
  else
    show_error (self, error->message);
}

static void
apply (PelPriorsDialog *self)
{
  const char *text = gtk_editable_get_text (self->points_row);
  if (self->is_loading)
    return;
  if (g_str_equal (text, self->first_text)) {
    finish (self, self->priors);
    return;
  }
  self->is_loading = true;
  g_autoptr (GTask) task = g_task_new (NULL, NULL, on_loaded, g_object_ref (self));
  g_task_set_task_data (task, g_strstrip (g_strdup (text)), g_free);
  g_task_run_in_thread (task, load_in_thread);
}

static void
on_chosen (PelPriorsDialog *self, int response)
{
  g_autoptr (GtkFileChooserNative) chooser = g_steal_pointer (&self->chooser);
  g_autoptr (GFile) file = gtk_file_chooser_get_file (GTK_FILE_CHOOSER (chooser));
  if (response != GTK_RESPONSE_ACCEPT || file == NULL)
    return;
  const char *path = g_file_peek_path (file);
  if (path != NULL && g_utf8_validate (path, -1, NULL))
    gtk_editable_set_text (self->points_row, path);
  else
    show_error (self, _ ("Choose a file on this computer, with a name in UTF-8."));
}

static void
browse (PelPriorsDialog *self)
{
  g_clear_object (&self->chooser);
  self->chooser =
      gtk_file_chooser_native_new (_ ("Choose a Map or a Target File"), GTK_WINDOW (self),
                                   GTK_FILE_CHOOSER_ACTION_OPEN, _ ("_Select"), NULL);
  gtk_native_dialog_set_modal (GTK_NATIVE_DIALOG (self->chooser), TRUE);
  g_signal_connect_swapped (self->chooser, "response", G_CALLBACK (on_chosen), self);
  gtk_native_dialog_show (GTK_NATIVE_DIALOG (self->chooser));
}

static void
pel_priors_dialog_finalize (GObject *object)
{
  PelPriorsDialog *self = PEL_PRIORS_DIALOG (object);
  g_clear_object (&self->chooser);
  g_free (self->priors);
  g_free (self->first_text);
  G_OBJECT_CLASS (pel_priors_dialog_parent_class)->finalize (object);
}

static void
pel_priors_dialog_class_init (PelPriorsDialogClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->finalize = pel_priors_dialog_finalize;
  gtk_widget_class_set_template_from_resource (widget_class, PEL_UI_PREFIX "priors-dialog.ui");
  gtk_widget_class_bind_template_child (widget_class, PelPriorsDialog, error_label);
  gtk_widget_class_bind_template_child (widget_class, PelPriorsDialog, points_row);
  gtk_widget_class_bind_template_child (widget_class, PelPriorsDialog, span_row);
  gtk_widget_class_bind_template_child (widget_class, PelPriorsDialog, truth_group);
  gtk_widget_class_bind_template_child (widget_class, PelPriorsDialog, start_switch);
  gtk_widget_class_bind_template_callback (widget_class, apply);
  gtk_widget_class_bind_template_callback (widget_class, browse);
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_Escape, 0, "window.close", NULL);
}

static void
pel_priors_dialog_init (PelPriorsDialog *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
}

GtkWindow *
pel_priors_dialog_new (GtkWindow *parent, const PelPriors *priors, bool has_truth,
                       PelPriorsHandler handler)
{
  PelPriorsDialog *self = g_object_new (PEL_TYPE_PRIORS_DIALOG, "transient-for", parent, NULL);
  self->priors = g_memdup2 (priors, sizeof *priors);
  self->handler = handler;
  self->first_text = priors->point_count == 0 || *priors->origin != '\0'
                         ? g_strdup (priors->origin)
                         : g_strdup_printf (_ ("The rig’s own points (%d)"), priors->point_count);
  gtk_editable_set_text (self->points_row, self->first_text);
  gtk_switch_set_active (self->start_switch, priors->wants_true_start);
  char text[G_ASCII_DTOSTR_BUF_SIZE];
  if (priors->truth_as_pose_s > 0)
    gtk_editable_set_text (self->span_row,
                           isinf (priors->truth_as_pose_s)
                               ? "all"
                               : pel_text_from_double (text, priors->truth_as_pose_s));
  gtk_widget_set_sensitive (self->truth_group, has_truth);
  return GTK_WINDOW (self);
}
