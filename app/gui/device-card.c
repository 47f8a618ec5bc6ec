#include "app/gui/device-card.h"

#include "app/gui/resources.h"

#include <glib/gi18n-lib.h>

struct _PelDeviceCard {
  GtkBox parent_instance;
  GtkWidget *state_box;
  GtkImage *state_icon;
  GtkLabel *role_label, *state_label, *name_label;
  GtkLabel *rate_label, *latency_label, *drops_label, *errors_label;
  const char *style;
};

G_DEFINE_FINAL_TYPE (PelDeviceCard, pel_device_card, GTK_TYPE_BOX)

static const struct {
  const char *label, *icon, *style;
} looks[] = {
  [PEL_DEVICE_CONNECTING] = { N_ ("Connecting"), "pelorus-starting-symbolic", "dim-label" },
  [PEL_DEVICE_STREAMING] = { N_ ("Streaming"), "pelorus-tracking-symbolic", "success" },
  [PEL_DEVICE_SILENT] = { N_ ("Silent"), "pelorus-degraded-symbolic", "warning" },
  [PEL_DEVICE_ABSENT] = { N_ ("Not found"), "pelorus-lost-symbolic", "error" },
  [PEL_DEVICE_BUSY] = { N_ ("Busy"), "pelorus-lost-symbolic", "error" },
  [PEL_DEVICE_DENIED] = { N_ ("No permission"), "pelorus-lost-symbolic", "error" },
  [PEL_DEVICE_FAULTY] = { N_ ("Not working"), "pelorus-lost-symbolic", "error" },
};

const char *
pel_device_state_label (PelDeviceState state)
{
  return _ (looks[state].label);
}

static void
show_figure (GtkLabel *label, bool is_known, double value, int decimals, const char *unit)
{
  g_autofree char *text = g_strdup_printf ("%.*f%s", decimals, value, unit);
  gtk_label_set_text (label, is_known ? text : "—");
}

void
pel_device_card_update (PelDeviceCard *self, const PelLiveDevice *device)
{
  const PelDeviceStatus *status = &device->status;
  gtk_label_set_text (self->role_label, pel_device_role_label (device->role));
  if (!g_str_equal (device->name, gtk_label_get_text (self->name_label))) {
    gtk_label_set_text (self->name_label, device->name);
    gtk_widget_set_tooltip_text (GTK_WIDGET (self->name_label), device->name);
  }
  const char *state = pel_device_state_label (status->state);
  if (!g_str_equal (state, gtk_label_get_text (self->state_label))) {
    gtk_label_set_text (self->state_label, state);
    gtk_image_set_from_icon_name (self->state_icon, looks[status->state].icon);
    if (self->style != NULL)
      gtk_widget_remove_css_class (self->state_box, self->style);
    self->style = looks[status->state].style;
    gtk_widget_add_css_class (self->state_box, self->style);
  }

  const bool is_streaming = status->state == PEL_DEVICE_STREAMING;
  show_figure (self->rate_label, is_streaming, status->rate_hz, status->rate_hz < 99.95, " Hz");
  show_figure (self->latency_label, is_streaming && device->role != PEL_ROLE_OUTPUT,
               status->latency_ms, status->latency_ms < 99.95, " ms");
  show_figure (self->drops_label, true, (double) status->drops, 0, "");
  show_figure (self->errors_label, device->role != PEL_ROLE_CAMERA,
               (double) status->checksum_errors, 0, "");
}

static void
pel_device_card_class_init (PelDeviceCardClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  gtk_widget_class_set_template_from_resource (widget_class, PEL_UI_PREFIX "device-card.ui");
  gtk_widget_class_bind_template_child (widget_class, PelDeviceCard, state_box);
  gtk_widget_class_bind_template_child (widget_class, PelDeviceCard, state_icon);
  gtk_widget_class_bind_template_child (widget_class, PelDeviceCard, role_label);
  gtk_widget_class_bind_template_child (widget_class, PelDeviceCard, state_label);
  gtk_widget_class_bind_template_child (widget_class, PelDeviceCard, name_label);
  gtk_widget_class_bind_template_child (widget_class, PelDeviceCard, rate_label);
  gtk_widget_class_bind_template_child (widget_class, PelDeviceCard, latency_label);
  gtk_widget_class_bind_template_child (widget_class, PelDeviceCard, drops_label);
  gtk_widget_class_bind_template_child (widget_class, PelDeviceCard, errors_label);
}

static void
pel_device_card_init (PelDeviceCard *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
}
