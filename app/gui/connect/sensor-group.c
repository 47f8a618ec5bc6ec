#include "app/gui/connect/sensor-group.h"

#include "app/gui/connect/baud-row.h"
#include "app/gui/connect/detection.h"
#include "app/gui/connect/option-rows.h"
#include "app/gui/resources.h"
#include "devices/links/sensor.h"

#include <glib/gi18n-lib.h>

/* The port row lists the ports that were found, and then these. */
enum { PORT_TYPED, PORT_NONE };

struct _PelSensorGroup {
  PelFormGroup parent_instance;
  AdwComboRow *port_row, *protocol_row, *baud_row, *pose_row;
  AdwEntryRow *address_row;
  AdwExpanderRow *options_row;
  GtkButton *detect_button;
  GtkSpinner *detect_spinner;
  GtkLabel *detect_label;
  GtkWidget *remove_button;

  bool is_further, is_selecting;
  GPtrArray *ports;
  GPtrArray *protocols; /* those on offer */
  PelOptionRows *options;
  PelDetectJob *detection;
};

G_DEFINE_FINAL_TYPE (PelSensorGroup, pel_sensor_group, PEL_TYPE_FORM_GROUP)

static guint port_needed_signal, removed_signal;

static const PelProtocol *
get_protocol (PelSensorGroup *self)
{
  return g_ptr_array_index (self->protocols, adw_combo_row_get_selected (self->protocol_row));
}

static bool
is_typed (PelSensorGroup *self)
{
  return adw_combo_row_get_selected (self->port_row) == self->ports->len + PORT_TYPED;
}

/* NULL for no sensor, and empty until one is chosen. */
static char *
get_address (PelSensorGroup *self)
{
  const guint index = adw_combo_row_get_selected (self->port_row);
  if (index < self->ports->len)
    return g_strdup (((const PelPortInfo *) g_ptr_array_index (self->ports, index))->stable_path);
  return is_typed (self) ? pel_form_get_text (self->address_row) : NULL;
}

static void
show_address (PelSensorGroup *self, const char *address)
{
  g_autoptr (GPtrArray) labels = g_ptr_array_new_null_terminated (0, g_free, TRUE);
  guint selected = self->ports->len + (address != NULL ? PORT_TYPED : PORT_NONE);
  const bool takes_first = !self->is_further && g_strcmp0 (address, "") == 0;
  for (guint i = 0; i < self->ports->len; i++) {
    const PelPortInfo *port = g_ptr_array_index (self->ports, i);
    g_ptr_array_add (labels, g_strdup_printf ("%s · %s", port->description, port->path));
    if (g_strcmp0 (address, port->stable_path) == 0 || g_strcmp0 (address, port->path) == 0
        || (takes_first && i == 0 && port->is_usb))
      selected = i;
  }
  g_ptr_array_add (labels, g_strdup (_ ("Network or Other Address")));
  if (!self->is_further)
    g_ptr_array_add (labels, g_strdup (_ ("No IMU")));
  self->is_selecting = true;
  pel_form_set_choices (self->port_row, (const char *const *) labels->pdata, selected);
  if (is_typed (self))
    pel_form_set_text (self->address_row, address);
  self->is_selecting = false;
}

static void
on_changed (PelSensorGroup *self)
{
  if (!self->is_selecting)
    pel_form_group_changed (PEL_FORM_GROUP (self));
}

void
pel_sensor_group_set_ports (PelSensorGroup *self, GPtrArray *ports)
{
  if (ports == self->ports)
    return;
  g_autofree char *address = get_address (self);
  g_ptr_array_unref (self->ports);
  self->ports = g_ptr_array_ref (ports);
  show_address (self, address);
  on_changed (self);
}

static void
show_protocol (PelSensorGroup *self, guint index, int baud, const char *const *options)
{
  const PelProtocol *protocol = g_ptr_array_index (self->protocols, index);
  self->is_selecting = true;
  adw_combo_row_set_selected (self->protocol_row, index);
  pel_baud_row_set (self->baud_row, baud, protocol->default_baud);
  pel_option_rows_load (self->options, protocol, options);
  self->is_selecting = false;
}

static void
on_protocol_picked (PelSensorGroup *self)
{
  if (self->is_selecting)
    return;
  show_protocol (self, adw_combo_row_get_selected (self->protocol_row), 0, NULL);
  on_changed (self);
}

/* Detection */

static void
show_detection (PelSensorGroup *self, const char *text, const char *style)
{
  const bool is_running = self->detection != NULL;
  g_autofree char *valid = g_utf8_make_valid (text, -1);
  gtk_label_set_text (self->detect_label, valid);
  gtk_widget_set_css_classes (GTK_WIDGET (self->detect_label),
                              (const char *[]){ "form-note", style, NULL });
  gtk_widget_set_visible (GTK_WIDGET (self->detect_label), *text != '\0');
  gtk_spinner_set_spinning (self->detect_spinner, is_running);
  gtk_button_set_label (self->detect_button, is_running ? _ ("Stop") : _ ("Detect"));
}

static void
stop_detection (PelSensorGroup *self)
{
  g_clear_pointer (&self->detection, pel_detect_job_cancel);
  show_detection (self, "", NULL);
}

static void
on_detected (const PelDetection *found, const GError *error, void *user_data)
{
  PelSensorGroup *self = user_data;
  self->detection = NULL;
  if (found == NULL) {
    show_detection (self, error->message, "error");
    return;
  }
  guint index = 0;
  const char *label = _ (found->protocol->label);
  if (!g_ptr_array_find (self->protocols, found->protocol, &index)) {
    g_autofree char *text =
        g_strdup_printf (_ ("Found %s, which is another kind of sensor. Check the port."), label);
    show_detection (self, text, "error");
    return;
  }
  adw_combo_row_set_selected (self->protocol_row, index);
  pel_baud_row_set (self->baud_row, found->baud, found->protocol->default_baud);
  g_autofree char *text = found->baud != 0
                              ? g_strdup_printf (_ ("Found %s at %d baud."), label, found->baud)
                              : g_strdup_printf (_ ("Found %s."), label);
  show_detection (self, text, "success");
}

static void
on_detect_clicked (PelSensorGroup *self)
{
  if (self->detection != NULL) {
    stop_detection (self);
    return;
  }
  g_autofree char *address = get_address (self);
  g_signal_emit (self, port_needed_signal, 0, address);
  self->detection = pel_detect_job_start (address, on_detected, self);
  show_detection (self, _ ("Listening to this port. It can take half a minute."), "dim-label");
}

static void
on_port_changed (PelSensorGroup *self)
{
  if (self->is_selecting)
    return;
  stop_detection (self);
  on_changed (self);
}

/* The rig */

static void
load_sensor (PelSensorGroup *self, const PelRigSensor *sensor, const char *address)
{
  const PelInputs kinds = self->is_further
                              ? PEL_INPUT (PEL_SAMPLE_GPS) | PEL_INPUT (PEL_SAMPLE_POSE)
                              : PEL_INPUT (PEL_SAMPLE_IMU);
  const PelProtocol *named =
      sensor->protocol != NULL ? pel_protocol_find (sensor->protocol, NULL) : NULL;
  g_autoptr (GPtrArray) labels = g_ptr_array_new_null_terminated (0, NULL, TRUE);
  guint selected = 0;
  g_ptr_array_set_size (self->protocols, 0);
  const PelProtocol *protocol = NULL;
  for (size_t i = 0; (protocol = pel_protocol_at (i)) != NULL; i++) {
    if (protocol == named)
      selected = labels->len;
    else if (!(protocol->kinds & kinds))
      continue;
    g_ptr_array_add (labels, _ (protocol->label));
    g_ptr_array_add (self->protocols, (gpointer) protocol);
  }
  self->is_selecting = true;
  pel_form_set_choices (self->protocol_row, (const char *const *) labels->pdata, selected);
  const char *const uses[] = { _ ("Truth, for Scoring"), _ ("Estimator Input"), NULL };
  pel_form_set_choices (self->pose_row, uses, sensor->pose_is_input);
  show_protocol (self, selected, sensor->baud, (const char *const *) sensor->options);
  show_address (self, address);
}

static void
load (PelFormGroup *group, const PelRig *rig)
{
  const PelRigDevices *devices = &rig->devices;
  const bool has_none = pel_rig_devices_has_camera (devices) && !pel_rig_devices_has_imu (devices);
  const char *address = devices->imu.port != NULL ? devices->imu.port : "";
  load_sensor (PEL_SENSOR_GROUP (group), &devices->imu, has_none ? NULL : address);
}

static void
show_rows (PelSensorGroup *self, const char *address)
{
  const PelProtocol *protocol = get_protocol (self);
  const bool is_used = address != NULL;
  const bool has_poses = (protocol->kinds & PEL_INPUT (PEL_SAMPLE_POSE)) != 0;
  const bool is_serial = is_used && *address != '\0' && pel_link_address_is_serial (address);
  gtk_widget_set_visible (GTK_WIDGET (self->address_row), is_typed (self));
  gtk_widget_set_visible (GTK_WIDGET (self->protocol_row), is_used);
  gtk_widget_set_visible (GTK_WIDGET (self->baud_row), is_serial && protocol->default_baud != 0);
  gtk_widget_set_visible (GTK_WIDGET (self->options_row),
                          is_used && (protocol->option_count > 0 || has_poses));
  gtk_widget_set_visible (GTK_WIDGET (self->pose_row), has_poses);
  gtk_widget_set_sensitive (GTK_WIDGET (self->detect_button),
                            is_used && pel_link_check_address (address, NULL));
  if (self->is_further)
    adw_preferences_group_set_title (ADW_PREFERENCES_GROUP (self),
                                     !has_poses ? _ ("GPS")
                                     : protocol->kinds & PEL_INPUT (PEL_SAMPLE_GPS)
                                         ? _ ("GPS or Motion Capture")
                                         : _ ("Motion Capture"));
}

static bool
is_taken (const PelRigDevices *devices, const PelRigSensor *sensor)
{
  for (int i = -1; i < devices->sensor_count; i++) {
    const PelRigSensor *other = i < 0 ? &devices->imu : &devices->sensors[i];
    if (other != sensor && g_strcmp0 (other->port, sensor->port) == 0)
      return true;
  }
  return false;
}

static bool
store (PelFormGroup *group, PelRig *rig)
{
  PelSensorGroup *self = PEL_SENSOR_GROUP (group);
  PelRigDevices *devices = &rig->devices;
  char *address = get_address (self);
  show_rows (self, address);
  if (address == NULL)
    return pel_rig_devices_has_camera (devices)
           || pel_form_group_refuse (group, self->port_row, _ ("A rig needs a camera or an IMU."));

  PelRigSensor *sensor =
      self->is_further ? &devices->sensors[devices->sensor_count++] : &devices->imu;
  sensor->port = address;
  sensor->protocol = g_strdup (get_protocol (self)->name);
  if (gtk_widget_get_visible (GTK_WIDGET (self->baud_row)))
    sensor->baud = pel_baud_row_get (self->baud_row);
  sensor->pose_is_input = gtk_widget_get_visible (GTK_WIDGET (self->pose_row))
                          && adw_combo_row_get_selected (self->pose_row) != 0;

  gpointer row = is_typed (self) ? (gpointer) self->address_row : self->port_row;
  if (*address == '\0')
    return pel_form_group_refuse (group, row,
                                  _ ("Plug it in, or enter a port’s path, udp://ADDRESS:PORT to "
                                     "listen, or tcp://HOST:PORT."));
  if (is_taken (devices, sensor))
    return pel_form_group_refuse (group, row, _ ("Another sensor of this rig uses that port."));
  if (!pel_option_rows_store (self->options, &sensor->options))
    return false;
  g_autoptr (GError) error = NULL;
  const PelSensorConfig config = { sensor->protocol, address, sensor->baud,
                                   (const char *const *) sensor->options };
  return pel_sensor_config_check (&config, &error)
         || pel_form_group_refuse (group, row, error->message);
}

/* One that carries nothing else, if there is one. */
static const PelProtocol *
suggest_protocol (PelSampleKind kind)
{
  const PelProtocol *best = pel_protocol_at (0);
  for (size_t i = 0; pel_protocol_at (i) != NULL; i++)
    if (pel_protocol_at (i)->kinds == PEL_INPUT (kind))
      best = pel_protocol_at (i);
  return best;
}

PelSensorGroup *
pel_sensor_group_new_further (const PelRigSensor *sensor, PelSampleKind kind)
{
  PelSensorGroup *self = g_object_new (PEL_TYPE_SENSOR_GROUP, NULL);
  self->is_further = true;
  gtk_widget_show (self->remove_button);
  const PelRigSensor fresh = { .protocol = (char *) suggest_protocol (kind)->name };
  if (sensor == NULL)
    sensor = &fresh;
  load_sensor (self, sensor, sensor->port != NULL ? sensor->port : "");
  adw_expander_row_set_expanded (self->options_row, kind == PEL_SAMPLE_POSE);
  return self;
}

static void
on_remove_clicked (PelSensorGroup *self)
{
  g_signal_emit (self, removed_signal, 0);
}

static void
pel_sensor_group_unmap (GtkWidget *widget)
{
  stop_detection (PEL_SENSOR_GROUP (widget));
  GTK_WIDGET_CLASS (pel_sensor_group_parent_class)->unmap (widget);
}

static void
pel_sensor_group_dispose (GObject *object)
{
  PelSensorGroup *self = PEL_SENSOR_GROUP (object);
  self->is_selecting = true;
  g_clear_pointer (&self->detection, pel_detect_job_cancel);
  G_OBJECT_CLASS (pel_sensor_group_parent_class)->dispose (object);
}

static void
pel_sensor_group_finalize (GObject *object)
{
  PelSensorGroup *self = PEL_SENSOR_GROUP (object);
  g_ptr_array_unref (self->ports);
  g_ptr_array_unref (self->protocols);
  pel_option_rows_free (self->options);
  G_OBJECT_CLASS (pel_sensor_group_parent_class)->finalize (object);
}

static void
pel_sensor_group_class_init (PelSensorGroupClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->dispose = pel_sensor_group_dispose;
  G_OBJECT_CLASS (klass)->finalize = pel_sensor_group_finalize;
  widget_class->unmap = pel_sensor_group_unmap;
  PEL_FORM_GROUP_CLASS (klass)->load = load;
  PEL_FORM_GROUP_CLASS (klass)->store = store;
  port_needed_signal = g_signal_new ("port-needed", PEL_TYPE_SENSOR_GROUP, G_SIGNAL_RUN_LAST, 0,
                                     NULL, NULL, NULL, G_TYPE_NONE, 1, G_TYPE_STRING);
  removed_signal = g_signal_new ("removed", PEL_TYPE_SENSOR_GROUP, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                 NULL, G_TYPE_NONE, 0);
  gtk_widget_class_set_template_from_resource (widget_class, PEL_UI_PREFIX "sensor-group.ui");
  gtk_widget_class_bind_template_child (widget_class, PelSensorGroup, port_row);
  gtk_widget_class_bind_template_child (widget_class, PelSensorGroup, protocol_row);
  gtk_widget_class_bind_template_child (widget_class, PelSensorGroup, baud_row);
  gtk_widget_class_bind_template_child (widget_class, PelSensorGroup, pose_row);
  gtk_widget_class_bind_template_child (widget_class, PelSensorGroup, address_row);
  gtk_widget_class_bind_template_child (widget_class, PelSensorGroup, options_row);
  gtk_widget_class_bind_template_child (widget_class, PelSensorGroup, detect_button);
  gtk_widget_class_bind_template_child (widget_class, PelSensorGroup, detect_spinner);
  gtk_widget_class_bind_template_child (widget_class, PelSensorGroup, detect_label);
  gtk_widget_class_bind_template_child (widget_class, PelSensorGroup, remove_button);
  gtk_widget_class_bind_template_callback (widget_class, on_changed);
  gtk_widget_class_bind_template_callback (widget_class, on_port_changed);
  gtk_widget_class_bind_template_callback (widget_class, on_protocol_picked);
  gtk_widget_class_bind_template_callback (widget_class, on_detect_clicked);
  gtk_widget_class_bind_template_callback (widget_class, on_remove_clicked);
}

static void
pel_sensor_group_init (PelSensorGroup *self)
{
  self->ports = g_ptr_array_new ();
  self->protocols = g_ptr_array_new ();
  gtk_widget_init_template (GTK_WIDGET (self));
  self->options = pel_option_rows_new (PEL_FORM_GROUP (self), self->options_row);
}
