#include "app/gui/header-status.h"

#include "app/gui/resources.h"

#include <glib/gi18n-lib.h>

struct _PelHeaderStatus {
  GtkBox parent_instance;
  GtkWidget *pill;
  GtkImage *health_icon;
  GtkLabel *health_label, *corners_label, *advice_label;
  PelHealth health;
};

G_DEFINE_FINAL_TYPE (PelHeaderStatus, pel_header_status, GTK_TYPE_BOX)

/* Each health has its own word and shape, as well as a colour. */
static void
show_health (PelHeaderStatus *self, PelHealth health)
{
  gtk_widget_remove_css_class (self->pill, pel_health_key (self->health));
  gtk_widget_add_css_class (self->pill, pel_health_key (health));
  self->health = health;
  g_autofree char *icon = g_strdup_printf ("pelorus-%s-symbolic", pel_health_key (health));
  gtk_image_set_from_icon_name (self->health_icon, icon);
}

/* Without a camera's or IMU's samples, the last frame's health no longer holds. */
static bool
is_waiting (const PelLiveStatus *live)
{
  for (int i = 0; i < live->device_count; i++)
    if (live->devices[i].role <= PEL_ROLE_IMU
        && live->devices[i].status.state != PEL_DEVICE_STREAMING)
      return true;
  return false;
}

static const char *
choose_advice (const PelSessionStatus *status, const PelState *state)
{
  if (status->state != PEL_SESSION_ENDED)
    return pel_cause_text (state->cause);
  return status->poses > 0 ? _ ("End of the recording. Change a value to estimate it again.")
                           : _ ("The recording ended before the estimator could start.");
}

void
pel_header_status_update (PelHeaderStatus *self, const PelSessionStatus *status,
                          const PelSnapshot *snapshot)
{
  static const PelState nothing_yet = { .health = PEL_HEALTH_STARTING };
  const PelState *state = snapshot != NULL ? &snapshot->now.state : &nothing_yet;
  const bool waits = is_waiting (&status->live), previews = status->lack != PEL_LACK_NOTHING;
  const PelHealth health = waits || previews ? PEL_HEALTH_STARTING : state->health;
  if (health != self->health)
    show_health (self, health);
  const char *word = previews ? _ ("Preview") : pel_health_label (health);
  gtk_label_set_text (self->health_label, waits ? _ ("Waiting") : word);

  g_autofree char *corners =
      previews ? g_strdup_printf ("%d", snapshot != NULL ? snapshot->corner_count : 0)
               : g_strdup_printf ("%d/%d", state->corners_accepted, state->corners_tracked);
  gtk_label_set_text (self->corners_label, corners);

  const char *advice = waits || previews ? "" : choose_advice (status, state);
  if (!g_str_equal (advice, gtk_label_get_text (self->advice_label))) {
    gtk_label_set_text (self->advice_label, advice);
    gtk_widget_set_tooltip_text (GTK_WIDGET (self->advice_label), advice);
    gtk_widget_set_tooltip_text (self->pill, advice);
  }
}

static void
pel_header_status_class_init (PelHeaderStatusClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  gtk_widget_class_set_template_from_resource (widget_class, PEL_UI_PREFIX "header-status.ui");
  gtk_widget_class_bind_template_child (widget_class, PelHeaderStatus, pill);
  gtk_widget_class_bind_template_child (widget_class, PelHeaderStatus, health_icon);
  gtk_widget_class_bind_template_child (widget_class, PelHeaderStatus, health_label);
  gtk_widget_class_bind_template_child (widget_class, PelHeaderStatus, corners_label);
  gtk_widget_class_bind_template_child (widget_class, PelHeaderStatus, advice_label);
}

static void
pel_header_status_init (PelHeaderStatus *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  show_health (self, PEL_HEALTH_STARTING);
}
