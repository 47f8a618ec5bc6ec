#include "app/gui/device-panel.h"

#include "app/gui/device-card.h"
#include "widgets/imu-view.h"

#include <glib/gi18n-lib.h>

struct _PelDevicePanel {
  GtkBox parent_instance;
  PelDeviceCard *cards[PEL_LIVE_MAX_DEVICES];
  PelImuView *imu_view;
  GtkLabel *shed_label;
  PelImuReading *readings; /* room for PEL_RECENT_IMU */
};

G_DEFINE_FINAL_TYPE (PelDevicePanel, pel_device_panel, GTK_TYPE_BOX)

static void
show_imu (PelDevicePanel *self, PelSession *session, const PelLiveDevice *imu)
{
  gtk_widget_set_visible (GTK_WIDGET (self->imu_view), imu != NULL);
  if (imu == NULL)
    return;
  const size_t count = pel_session_get_recent_imu (session, self->readings, PEL_RECENT_IMU);
  for (size_t i = 0; i < count; i++)
    pel_imu_view_add (self->imu_view, self->readings[i].time_ns, &self->readings[i].imu);
  pel_imu_view_refresh (self->imu_view, imu->status.state == PEL_DEVICE_STREAMING);
}

void
pel_device_panel_update (PelDevicePanel *self, PelSession *session, const PelLiveStatus *live)
{
  const PelLiveDevice *imu = NULL;
  for (int i = 0; i < PEL_LIVE_MAX_DEVICES; i++) {
    gtk_widget_set_visible (GTK_WIDGET (self->cards[i]), i < live->device_count);
    if (i >= live->device_count)
      continue;
    pel_device_card_update (self->cards[i], &live->devices[i]);
    if (live->devices[i].role == PEL_ROLE_IMU)
      imu = &live->devices[i];
  }
  show_imu (self, session, imu);

  const gulong shed = (gulong) live->shed_frames;
  g_autofree char *text =
      g_strdup_printf (g_dngettext (GETTEXT_PACKAGE, "The estimator skipped %lu frame to keep up",
                                    "The estimator skipped %lu frames to keep up", shed),
                       shed);
  gtk_label_set_text (self->shed_label, text);
  gtk_widget_set_visible (GTK_WIDGET (self->shed_label), shed > 0);
}

void
pel_device_panel_clear (PelDevicePanel *self)
{
  pel_imu_view_clear (self->imu_view);
}

static void
pel_device_panel_finalize (GObject *object)
{
  g_free (PEL_DEVICE_PANEL (object)->readings);
  G_OBJECT_CLASS (pel_device_panel_parent_class)->finalize (object);
}

static void
pel_device_panel_class_init (PelDevicePanelClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = pel_device_panel_finalize;
}

static void
pel_device_panel_init (PelDevicePanel *self)
{
  GtkBox *box = GTK_BOX (self);
  self->readings = g_new (PelImuReading, PEL_RECENT_IMU);
  g_object_set (self, "orientation", GTK_ORIENTATION_VERTICAL, "spacing", 10, NULL);
  gtk_widget_add_css_class (GTK_WIDGET (self), "device-panel");
  for (int i = 0; i < PEL_LIVE_MAX_DEVICES; i++) {
    self->cards[i] = g_object_new (PEL_TYPE_DEVICE_CARD, "visible", FALSE, NULL);
    gtk_box_append (box, GTK_WIDGET (self->cards[i]));
  }
  self->imu_view = g_object_new (PEL_TYPE_IMU_VIEW, NULL);
  gtk_widget_add_css_class (GTK_WIDGET (self->imu_view), "card");
  gtk_box_append (box, GTK_WIDGET (self->imu_view));
  self->shed_label = g_object_new (GTK_TYPE_LABEL, "wrap", TRUE, "max-width-chars", 20, NULL);
  gtk_widget_add_css_class (GTK_WIDGET (self->shed_label), "dim-label");
  gtk_box_append (box, GTK_WIDGET (self->shed_label));
}
