#include "app/gui/transport-bar.h"

#include "app/gui/resources.h"
#include "widgets/param-scale.h"

#include <glib/gi18n-lib.h>

/* A seek starts a fresh estimate, so wait for the knob to rest. */
#define SEEK_DELAY_MS 120

struct _PelTransportBar {
  GtkBox parent_instance;
  GtkButton *play_button;
  GtkLabel *position_label, *duration_label, *rates_label, *timings_label;
  GtkScale *timeline;
  GtkMenuButton *speed_button;
  PelSessionState state;
  guint seek_timeout;
};

G_DEFINE_FINAL_TYPE (PelTransportBar, pel_transport_bar, GTK_TYPE_BOX)

static guint seek_signal;

double
pel_transport_speed_at (int index)
{
  static const double speeds[PEL_TRANSPORT_SPEED_COUNT] = {
    0.1, 0.25, 0.5, [PEL_TRANSPORT_REAL_TIME] = 1, 2, 4, PEL_SPEED_UNLIMITED,
  };
  g_assert (index >= 0 && index < PEL_TRANSPORT_SPEED_COUNT);
  return speeds[index];
}

static char *
speed_text (int index)
{
  const double speed = pel_transport_speed_at (index);
  return isinf (speed) ? g_strdup (_ ("Max")) : g_strdup_printf ("%g×", speed);
}

void
pel_transport_bar_show_speed (PelTransportBar *self, int index)
{
  g_autofree char *text = speed_text (index);
  gtk_menu_button_set_label (self->speed_button, text);
}

static void
show_time (GtkLabel *label, double time_s)
{
  const long tenths = lround (fmax (time_s, 0) * 10);
  g_autofree char *text =
      g_strdup_printf ("%ld:%02ld.%ld", tenths / 600, tenths / 10 % 60, tenths % 10);
  gtk_label_set_text (label, text);
}

static void
show_position (PelTransportBar *self, double position_s)
{
  show_time (self->position_label, position_s);
  gtk_range_set_value (GTK_RANGE (self->timeline), position_s);
  gtk_accessible_update_property (GTK_ACCESSIBLE (self->timeline),
                                  GTK_ACCESSIBLE_PROPERTY_VALUE_TEXT,
                                  gtk_label_get_text (self->position_label), -1);
}

static void
show_state (PelTransportBar *self, PelSessionState state)
{
  const char *icon = "media-playback-start-symbolic", *name = _ ("Play");
  if (state == PEL_SESSION_PLAYING) {
    icon = "media-playback-pause-symbolic";
    name = _ ("Pause");
  } else if (state == PEL_SESSION_ENDED) {
    icon = "view-refresh-symbolic";
    name = _ ("Play Again");
  }
  self->state = state;
  gtk_button_set_icon_name (self->play_button, icon);
  gtk_widget_set_tooltip_text (GTK_WIDGET (self->play_button), name);
  gtk_accessible_update_property (GTK_ACCESSIBLE (self->play_button), GTK_ACCESSIBLE_PROPERTY_LABEL,
                                  name, -1);
}

void
pel_transport_bar_update (PelTransportBar *self, const PelSessionStatus *status)
{
  if (status->state != self->state)
    show_state (self, status->state);
  gtk_range_set_range (GTK_RANGE (self->timeline), 0, fmax (status->duration_s, 1e-3));
  show_time (self->duration_label, status->duration_s);
  if (self->seek_timeout == 0)
    show_position (self, status->position_s);

  g_autofree char *rates =
      g_strdup_printf (_ ("%.0f fps · camera %.0f Hz · IMU %.0f Hz"), status->processed_fps,
                       status->camera_hz, status->imu_hz);
  g_autofree char *timings = g_strdup_printf (_ ("front end %.1f ms · filter %.1f ms"),
                                              status->frontend_ms, status->filter_ms);
  gtk_label_set_text (self->rates_label, rates);
  gtk_label_set_text (self->timings_label, timings);
}

static gboolean
emit_seek (gpointer user_data)
{
  PelTransportBar *self = user_data;
  self->seek_timeout = 0;
  g_signal_emit (self, seek_signal, 0, gtk_range_get_value (GTK_RANGE (self->timeline)));
  return G_SOURCE_REMOVE;
}

static gboolean
on_timeline_moved (PelTransportBar *self, GtkScrollType scroll, double position_s)
{
  GtkAdjustment *span = gtk_range_get_adjustment (GTK_RANGE (self->timeline));
  show_position (self, fmin (position_s, gtk_adjustment_get_upper (span)));
  g_clear_handle_id (&self->seek_timeout, g_source_remove);
  self->seek_timeout = g_timeout_add (SEEK_DELAY_MS, emit_seek, self);
  return TRUE;
}

static gboolean
pel_transport_bar_grab_focus (GtkWidget *widget)
{
  return gtk_widget_grab_focus (GTK_WIDGET (PEL_TRANSPORT_BAR (widget)->play_button));
}

static void
pel_transport_bar_dispose (GObject *object)
{
  g_clear_handle_id (&PEL_TRANSPORT_BAR (object)->seek_timeout, g_source_remove);
  G_OBJECT_CLASS (pel_transport_bar_parent_class)->dispose (object);
}

static void
pel_transport_bar_class_init (PelTransportBarClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->dispose = pel_transport_bar_dispose;
  widget_class->grab_focus = pel_transport_bar_grab_focus;
  seek_signal = g_signal_new ("seek", PEL_TYPE_TRANSPORT_BAR, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                              NULL, G_TYPE_NONE, 1, G_TYPE_DOUBLE);

  gtk_widget_class_set_template_from_resource (widget_class, PEL_UI_PREFIX "transport-bar.ui");
  gtk_widget_class_bind_template_child (widget_class, PelTransportBar, play_button);
  gtk_widget_class_bind_template_child (widget_class, PelTransportBar, position_label);
  gtk_widget_class_bind_template_child (widget_class, PelTransportBar, timeline);
  gtk_widget_class_bind_template_child (widget_class, PelTransportBar, duration_label);
  gtk_widget_class_bind_template_child (widget_class, PelTransportBar, speed_button);
  gtk_widget_class_bind_template_child (widget_class, PelTransportBar, rates_label);
  gtk_widget_class_bind_template_child (widget_class, PelTransportBar, timings_label);
  gtk_widget_class_bind_template_callback (widget_class, on_timeline_moved);
}

static void
pel_transport_bar_init (PelTransportBar *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  pel_slider_ignore_scrolling (self->timeline);
  show_state (self, PEL_SESSION_PAUSED);

  g_autoptr (GMenu) menu = g_menu_new ();
  for (int i = 0; i < PEL_TRANSPORT_SPEED_COUNT; i++) {
    g_autofree char *text = speed_text (i);
    g_autofree char *action = g_strdup_printf ("win.speed(%d)", i);
    g_menu_append (menu, text, action);
  }
  gtk_menu_button_set_menu_model (self->speed_button, G_MENU_MODEL (menu));
}
