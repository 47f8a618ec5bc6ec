#include "app/gui/transport-bar.h"

#include "app/gui/resources.h"

#include <glib/gi18n-lib.h>

struct _PelTransportBar {
  GtkBox parent_instance;
  GtkButton *play_button;
  GtkLabel *position_label, *duration_label, *rates_label, *timings_label;
  PelTimeline *timeline;
  GtkMenuButton *speed_button;
  PelSessionState state;
};

G_DEFINE_FINAL_TYPE (PelTransportBar, pel_transport_bar, GTK_TYPE_BOX)

PelTimeline *
pel_transport_bar_get_timeline (PelTransportBar *self)
{
  return self->timeline;
}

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

void
pel_show_timings (GtkLabel *label, const PelSessionStatus *status)
{
  const double percent = 100 * status->rerun_fraction;
  g_autofree char *text = NULL;
  if (!status->is_rerunning)
    text = g_strdup_printf (_ ("front end %.1f ms · filter %.1f ms"), status->frontend_ms,
                            status->filter_ms);
  else if (status->rereads_images)
    text = g_strdup_printf (_ ("Reading the images again… %.0f %%"), percent);
  else
    text = g_strdup_printf (_ ("Estimating again… %.0f %%"), percent);
  gtk_label_set_text (label, text);
  const char *classes[] = { "caption", "numeric", status->is_rerunning ? "accent" : "dim-label",
                            NULL };
  if (!gtk_widget_has_css_class (GTK_WIDGET (label), classes[2]))
    gtk_widget_set_css_classes (GTK_WIDGET (label), classes);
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

  show_time (self->duration_label, status->duration_s);
  show_time (self->position_label, status->position_s);

  g_autofree char *rates =
      g_strdup_printf (_ ("%.0f fps · camera %.0f Hz · IMU %.0f Hz"), status->processed_fps,
                       status->camera_hz, status->imu_hz);
  gtk_label_set_text (self->rates_label, rates);
  pel_show_timings (self->timings_label, status);
}

static gboolean
pel_transport_bar_grab_focus (GtkWidget *widget)
{
  return gtk_widget_grab_focus (GTK_WIDGET (PEL_TRANSPORT_BAR (widget)->play_button));
}

static void
pel_transport_bar_class_init (PelTransportBarClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  widget_class->grab_focus = pel_transport_bar_grab_focus;
  g_type_ensure (PEL_TYPE_TIMELINE);
  gtk_widget_class_set_template_from_resource (widget_class, PEL_UI_PREFIX "transport-bar.ui");
  gtk_widget_class_bind_template_child (widget_class, PelTransportBar, play_button);
  gtk_widget_class_bind_template_child (widget_class, PelTransportBar, position_label);
  gtk_widget_class_bind_template_child (widget_class, PelTransportBar, timeline);
  gtk_widget_class_bind_template_child (widget_class, PelTransportBar, duration_label);
  gtk_widget_class_bind_template_child (widget_class, PelTransportBar, speed_button);
  gtk_widget_class_bind_template_child (widget_class, PelTransportBar, rates_label);
  gtk_widget_class_bind_template_child (widget_class, PelTransportBar, timings_label);
}

static void
pel_transport_bar_init (PelTransportBar *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));

  show_state (self, PEL_SESSION_PAUSED);

  g_autoptr (GMenu) menu = g_menu_new ();
  for (int i = 0; i < PEL_TRANSPORT_SPEED_COUNT; i++) {
    g_autofree char *text = speed_text (i);
    g_autofree char *action = g_strdup_printf ("win.speed(%d)", i);
    g_menu_append (menu, text, action);
  }
  gtk_menu_button_set_menu_model (self->speed_button, G_MENU_MODEL (menu));
}
