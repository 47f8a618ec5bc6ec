#include "app/gui/connect/connect-dialog.h"

#include "app/gui/accessibility.h"
#include "app/gui/connect/calibration-group.h"
#include "app/gui/connect/camera-group.h"
#include "app/gui/connect/device-lists.h"
#include "app/gui/connect/extras-group.h"
#include "app/gui/connect/sensor-group.h"
#include "app/gui/notice-bar.h"
#include "app/gui/resources.h"

#include <glib/gi18n-lib.h>

struct _PelConnectDialog {
  AdwWindow parent_instance;
  AdwToastOverlay *toasts;
  PelNoticeBar *notice_bar;
  GtkButton *connect_button;
  GtkSpinner *search_spinner;
  PelFormGroup *camera_group, *imu_group, *calibration_group, *extras_group;
  GtkBox *further_box; /* of PelSensorGroup */

  PelDeviceLists *lists;
  GtkFileChooserNative *chooser;
  PelRig *base;   /* without devices */
  PelRig *chosen; /* NULL while anything is incomplete or wrong */
};

G_DEFINE_FINAL_TYPE (PelConnectDialog, pel_connect_dialog, ADW_TYPE_WINDOW)

static guint chosen_signal, port_needed_signal;

static void
validate (PelConnectDialog *self)
{
  g_autoptr (PelRig) rig = pel_rig_copy (self->base);
  bool is_valid = pel_form_group_store (self->camera_group, rig);
  is_valid &= pel_form_group_store (self->imu_group, rig);
  for (GtkWidget *group = gtk_widget_get_first_child (GTK_WIDGET (self->further_box));
       group != NULL; group = gtk_widget_get_next_sibling (group))
    is_valid &= pel_form_group_store (PEL_FORM_GROUP (group), rig);
  is_valid &= pel_form_group_store (self->extras_group, rig);
  is_valid &= pel_form_group_store (self->calibration_group, rig);

  GtkWidget *widget = GTK_WIDGET (self);
  const int further = rig->devices.sensor_count;
  gtk_widget_set_visible (GTK_WIDGET (self->further_box), further > 0);
  gtk_widget_action_set_enabled (widget, "rig.add-sensor", further < PEL_RIG_MAX_SENSORS);
  gtk_widget_action_set_enabled (widget, "rig.connect", is_valid);
  gtk_widget_action_set_enabled (widget, "rig.save", is_valid);
  g_clear_pointer (&self->chosen, pel_rig_free);
  if (is_valid)
    self->chosen = g_steal_pointer (&rig);
}

static void
on_lists_changed (PelConnectDialog *self)
{
  GPtrArray *ports = pel_device_lists_get_ports (self->lists);
  gtk_spinner_set_spinning (self->search_spinner, pel_device_lists_is_searching (self->lists));
  pel_camera_group_set_cameras (PEL_CAMERA_GROUP (self->camera_group),
                                pel_device_lists_get_cameras (self->lists));
  pel_sensor_group_set_ports (PEL_SENSOR_GROUP (self->imu_group), ports);
  for (GtkWidget *group = gtk_widget_get_first_child (GTK_WIDGET (self->further_box));
       group != NULL; group = gtk_widget_get_next_sibling (group))
    pel_sensor_group_set_ports (PEL_SENSOR_GROUP (group), ports);

  const char *problem = pel_device_lists_get_problem (self->lists);
  if (problem != NULL)
    pel_notice_bar_show (self->notice_bar, PEL_NOTICE_WARNING, _ ("Could not list the cameras"),
                         problem);
  else if (pel_notice_bar_get_kind (self->notice_bar) == PEL_NOTICE_WARNING)
    pel_notice_bar_dismiss (self->notice_bar);
}

static void
on_port_needed (PelConnectDialog *self, const char *address)
{
  g_signal_emit (self, port_needed_signal, 0, address);
}

static void
on_sensor_removed (PelConnectDialog *self, GtkWidget *group)
{
  gtk_box_remove (self->further_box, group);
  validate (self);
  gtk_widget_child_focus (GTK_WIDGET (self->extras_group), GTK_DIR_TAB_FORWARD);
}

static GtkWidget *
append_sensor (PelConnectDialog *self, const PelRigSensor *sensor, PelSampleKind kind)
{
  PelSensorGroup *group = pel_sensor_group_new_further (sensor, kind);
  pel_sensor_group_set_ports (group, pel_device_lists_get_ports (self->lists));
  g_signal_connect_swapped (group, "changed", G_CALLBACK (validate), self);
  g_signal_connect_swapped (group, "port-needed", G_CALLBACK (on_port_needed), self);
  g_signal_connect_swapped (group, "removed", G_CALLBACK (on_sensor_removed), self);
  pel_name_inner_controls (GTK_WIDGET (group));
  gtk_box_append (self->further_box, GTK_WIDGET (group));
  return GTK_WIDGET (group);
}

static void
add_sensor (GtkWidget *widget, const char *action, GVariant *kind)
{
  PelConnectDialog *self = PEL_CONNECT_DIALOG (widget);
  const bool is_gps = g_str_equal (g_variant_get_string (kind, NULL), "gps");
  GtkWidget *group = append_sensor (self, NULL, is_gps ? PEL_SAMPLE_GPS : PEL_SAMPLE_POSE);
  validate (self);
  gtk_widget_child_focus (group, GTK_DIR_TAB_FORWARD);
}

static void
refresh (GtkWidget *widget, const char *action, GVariant *parameter)
{
  pel_device_lists_refresh (PEL_CONNECT_DIALOG (widget)->lists);
}

static void
choose (GtkWidget *widget, const char *action, GVariant *parameter)
{
  g_signal_emit (widget, chosen_signal, 0, PEL_CONNECT_DIALOG (widget)->chosen);
  gtk_window_close (GTK_WINDOW (widget));
}

void
pel_connect_dialog_save (PelConnectDialog *self, const char *path)
{
  g_autoptr (GError) error = NULL;
  if (self->chosen == NULL)
    return;
  if (!pel_rig_save (self->chosen, path, &error)) {
    pel_notice_bar_show (self->notice_bar, PEL_NOTICE_ERROR, _ ("Could not save the rig"),
                         error->message);
    return;
  }
  pel_notice_bar_dismiss (self->notice_bar);
  if (pel_calibration_group_guesses_size (PEL_CALIBRATION_GROUP (self->calibration_group)))
    pel_notice_bar_show (self->notice_bar, PEL_NOTICE_WARNING, _ ("The image size is a guess"),
                         _ ("Connect and save again, to use this file with pelorus-cli."));
  g_autofree char *name = g_filename_display_basename (path);
  g_autofree char *markup = g_markup_printf_escaped (_ ("Saved “%s”"), name);
  adw_toast_overlay_add_toast (self->toasts, adw_toast_new (markup));
}

static void
on_save_response (PelConnectDialog *self, int response)
{
  g_autoptr (GtkFileChooserNative) chooser = g_steal_pointer (&self->chooser);
  g_autoptr (GFile) file = gtk_file_chooser_get_file (GTK_FILE_CHOOSER (chooser));
  if (response == GTK_RESPONSE_ACCEPT && file != NULL && g_file_peek_path (file) != NULL)
    pel_connect_dialog_save (self, g_file_peek_path (file));
}

static void
choose_file (GtkWidget *widget, const char *action, GVariant *parameter)
{
  PelConnectDialog *self = PEL_CONNECT_DIALOG (widget);
  g_clear_object (&self->chooser);
  self->chooser = gtk_file_chooser_native_new (_ ("Save Rig"), GTK_WINDOW (self),
                                               GTK_FILE_CHOOSER_ACTION_SAVE, _ ("_Save"), NULL);
  gtk_file_chooser_set_current_name (GTK_FILE_CHOOSER (self->chooser), "rig.yaml");
  gtk_native_dialog_set_modal (GTK_NATIVE_DIALOG (self->chooser), TRUE);
  g_signal_connect_swapped (self->chooser, "response", G_CALLBACK (on_save_response), self);
  gtk_native_dialog_show (GTK_NATIVE_DIALOG (self->chooser));
}

PelConnectDialog *
pel_connect_dialog_new (GtkWindow *parent, const PelRig *rig, bool is_connected)
{
  PelConnectDialog *self = g_object_new (PEL_TYPE_CONNECT_DIALOG, "transient-for", parent, NULL);
  if (is_connected) {
    gtk_window_set_title (GTK_WINDOW (self), _ ("Edit the Rig"));
    gtk_button_set_label (self->connect_button, _ ("Rec_onnect"));
  }
  self->lists = pel_device_lists_new ();
  self->base = pel_rig_copy (rig != NULL ? rig : &(PelRig){ 0 });
  g_clear_pointer (&self->base->path, g_free);
  PelFormGroup *const groups[] = { self->camera_group, self->imu_group, self->calibration_group,
                                   self->extras_group };
  for (size_t i = 0; i < G_N_ELEMENTS (groups); i++)
    pel_form_group_load (groups[i], self->base);
  for (int i = 0; i < self->base->devices.sensor_count; i++)
    append_sensor (self, &self->base->devices.sensors[i], PEL_SAMPLE_GPS);
  pel_rig_devices_clear (&self->base->devices);

  g_signal_connect_object (self->lists, "changed", G_CALLBACK (on_lists_changed), self,
                           G_CONNECT_SWAPPED);
  on_lists_changed (self);
  validate (self);
  return self;
}

static void
pel_connect_dialog_dispose (GObject *object)
{
  PelConnectDialog *self = PEL_CONNECT_DIALOG (object);
  if (self->lists != NULL)
    g_signal_handlers_disconnect_by_data (self->lists, self);
  g_clear_object (&self->lists);
  g_clear_object (&self->chooser);
  G_OBJECT_CLASS (pel_connect_dialog_parent_class)->dispose (object);
}

static void
pel_connect_dialog_finalize (GObject *object)
{
  PelConnectDialog *self = PEL_CONNECT_DIALOG (object);
  g_clear_pointer (&self->base, pel_rig_free);
  g_clear_pointer (&self->chosen, pel_rig_free);
  G_OBJECT_CLASS (pel_connect_dialog_parent_class)->finalize (object);
}

static void
install_actions (GtkWidgetClass *widget_class)
{
  gtk_widget_class_install_action (widget_class, "rig.connect", NULL, choose);
  gtk_widget_class_install_action (widget_class, "rig.save", NULL, choose_file);
  gtk_widget_class_install_action (widget_class, "rig.refresh", NULL, refresh);
  gtk_widget_class_install_action (widget_class, "rig.add-sensor", "s", add_sensor);
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_Escape, 0, "window.close", NULL);
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_F5, 0, "rig.refresh", NULL);
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_s, GDK_CONTROL_MASK, "rig.save", NULL);
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_Return, GDK_CONTROL_MASK,
                                       "rig.connect", NULL);
}

static void
pel_connect_dialog_class_init (PelConnectDialogClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->dispose = pel_connect_dialog_dispose;
  G_OBJECT_CLASS (klass)->finalize = pel_connect_dialog_finalize;
  chosen_signal = g_signal_new ("chosen", PEL_TYPE_CONNECT_DIALOG, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                NULL, G_TYPE_NONE, 1, G_TYPE_POINTER);
  port_needed_signal = g_signal_new ("port-needed", PEL_TYPE_CONNECT_DIALOG, G_SIGNAL_RUN_LAST, 0,
                                     NULL, NULL, NULL, G_TYPE_NONE, 1, G_TYPE_STRING);
  install_actions (widget_class);

  const GType child_types[] = { PEL_TYPE_CALIBRATION_GROUP, PEL_TYPE_CAMERA_GROUP,
                                PEL_TYPE_EXTRAS_GROUP, PEL_TYPE_NOTICE_BAR, PEL_TYPE_SENSOR_GROUP };
  for (size_t i = 0; i < G_N_ELEMENTS (child_types); i++)
    g_type_ensure (child_types[i]);
  gtk_widget_class_set_template_from_resource (widget_class, PEL_UI_PREFIX "connect-dialog.ui");
  gtk_widget_class_bind_template_child (widget_class, PelConnectDialog, toasts);
  gtk_widget_class_bind_template_child (widget_class, PelConnectDialog, notice_bar);
  gtk_widget_class_bind_template_child (widget_class, PelConnectDialog, connect_button);
  gtk_widget_class_bind_template_child (widget_class, PelConnectDialog, search_spinner);
  gtk_widget_class_bind_template_child (widget_class, PelConnectDialog, camera_group);
  gtk_widget_class_bind_template_child (widget_class, PelConnectDialog, imu_group);
  gtk_widget_class_bind_template_child (widget_class, PelConnectDialog, calibration_group);
  gtk_widget_class_bind_template_child (widget_class, PelConnectDialog, extras_group);
  gtk_widget_class_bind_template_child (widget_class, PelConnectDialog, further_box);
  gtk_widget_class_bind_template_callback (widget_class, validate);
  gtk_widget_class_bind_template_callback (widget_class, on_port_needed);
}

static void
pel_connect_dialog_init (PelConnectDialog *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  pel_name_inner_controls (GTK_WIDGET (self));
}
