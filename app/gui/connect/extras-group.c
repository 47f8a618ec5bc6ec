#include "app/gui/connect/extras-group.h"

#include "app/gui/connect/baud-row.h"
#include "app/gui/resources.h"
#include "devices/links/link.h"
#include "devices/protocols/protocol.h"

#include <glib/gi18n-lib.h>

struct _PelExtrasGroup {
  PelFormGroup parent_instance;
  GtkSwitch *odometry_switch;
  AdwEntryRow *address_row;
  AdwComboRow *baud_row;
};

G_DEFINE_FINAL_TYPE (PelExtrasGroup, pel_extras_group, PEL_TYPE_FORM_GROUP)

static void
load (PelFormGroup *group, const PelRig *rig)
{
  PelExtrasGroup *self = PEL_EXTRAS_GROUP (group);
  const PelRigOdometry *odometry = &rig->devices.odometry;
  gtk_switch_set_active (self->odometry_switch, odometry->enabled);
  pel_form_set_text (self->address_row, odometry->port);
  pel_baud_row_set (self->baud_row, odometry->baud,
                    pel_protocol_find ("mavlink", NULL)->default_baud);
}

static bool
has_autopilot (const PelRigDevices *devices)
{
  for (int i = -1; i < devices->sensor_count; i++) {
    const char *name = i < 0 ? devices->imu.protocol : devices->sensors[i].protocol;
    if (name != NULL && pel_protocol_find (name, NULL)->takes_odometry)
      return true;
  }
  return false;
}

static bool
store (PelFormGroup *group, PelRig *rig)
{
  PelExtrasGroup *self = PEL_EXTRAS_GROUP (group);
  PelRigOdometry *odometry = &rig->devices.odometry;
  g_autofree char *address = pel_form_get_text (self->address_row);
  odometry->enabled = gtk_switch_get_active (self->odometry_switch);
  const bool is_serial = *address != '\0' && pel_link_address_is_serial (address);
  gtk_widget_set_visible (GTK_WIDGET (self->address_row), odometry->enabled);
  gtk_widget_set_visible (GTK_WIDGET (self->baud_row), odometry->enabled && is_serial);
  if (!odometry->enabled)
    return true;
  if (*address == '\0')
    return has_autopilot (&rig->devices)
           || pel_form_group_refuse (group, self->address_row,
                                     _ ("No sensor speaks MAVLink: enter the autopilot’s port, or "
                                        "udpout://HOST:PORT."));
  odometry->port = g_steal_pointer (&address);
  odometry->baud = is_serial ? pel_baud_row_get (self->baud_row) : 0;
  g_autoptr (GError) error = NULL;
  return pel_link_check_address (odometry->port, &error)
         || pel_form_group_refuse (group, self->address_row, error->message);
}

static void
pel_extras_group_class_init (PelExtrasGroupClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  PEL_FORM_GROUP_CLASS (klass)->load = load;
  PEL_FORM_GROUP_CLASS (klass)->store = store;
  gtk_widget_class_set_template_from_resource (widget_class, PEL_UI_PREFIX "extras-group.ui");
  gtk_widget_class_bind_template_child (widget_class, PelExtrasGroup, odometry_switch);
  gtk_widget_class_bind_template_child (widget_class, PelExtrasGroup, address_row);
  gtk_widget_class_bind_template_child (widget_class, PelExtrasGroup, baud_row);
  gtk_widget_class_bind_template_callback (widget_class, pel_form_group_changed);
}

static void
pel_extras_group_init (PelExtrasGroup *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
}
