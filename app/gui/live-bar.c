#include "app/gui/live-bar.h"

#include "app/gui/resources.h"
#include "app/gui/transport-bar.h"

#include <glib/gi18n-lib.h>

struct _PelLiveBar {
  GtkBox parent_instance;
  GtkWidget *record_button, *folder_button, *present_button;
  PelTimeline *timeline;
  GtkImage *record_icon;
  GtkLabel *record_label, *progress_label, *loss_label, *folder_label, *rates_label, *timings_label;
  PelRecordingState state;
};

G_DEFINE_FINAL_TYPE (PelLiveBar, pel_live_bar, GTK_TYPE_BOX)

PelTimeline *
pel_live_bar_get_timeline (PelLiveBar *self)
{
  return self->timeline;
}

char *
pel_recording_describe (const PelRecorderStatus *file)
{
  const long seconds = (long) file->duration_s;
  g_autofree char *size = g_format_size ((guint64) file->bytes);
  if (seconds < 3600)
    return g_strdup_printf ("%ld:%02ld · %s", seconds / 60, seconds % 60, size);
  return g_strdup_printf ("%ld:%02ld:%02ld · %s", seconds / 3600, seconds / 60 % 60, seconds % 60,
                          size);
}

static void
show_state (PelLiveBar *self, PelRecordingState state)
{
  const char *const labels[] = { [PEL_RECORDING_OFF] = _ ("Record"),
                                 [PEL_RECORDING_ON] = _ ("Stop"),
                                 [PEL_RECORDING_CLOSING] = _ ("Saving…") };
  const bool is_off = state == PEL_RECORDING_OFF;
  self->state = state;
  gtk_label_set_text (self->record_label, labels[state]);
  gtk_image_set_from_icon_name (self->record_icon,
                                is_off ? "media-record-symbolic" : "media-playback-stop-symbolic");
  if (is_off)
    gtk_widget_remove_css_class (self->record_button, "destructive-action");
  else
    gtk_widget_add_css_class (self->record_button, "destructive-action");
  gtk_widget_set_tooltip_text (self->record_button,
                               is_off ? _ ("Start Recording, With a Fresh Estimate")
                                      : _ ("Stop Recording"));
  gtk_widget_set_visible (self->folder_button, is_off);
  gtk_widget_set_visible (GTK_WIDGET (self->progress_label), !is_off);
}

void
pel_live_bar_update (PelLiveBar *self, const PelSessionStatus *status)
{
  const PelRecordingStatus *recording = &status->recording;
  if (recording->state != self->state)
    show_state (self, recording->state);
  g_autofree char *progress = pel_recording_describe (&recording->file);
  gtk_label_set_text (self->progress_label, progress);

  const gulong lost = (gulong) (recording->file.dropped_frames + recording->file.dropped_samples);
  g_autofree char *loss =
      g_strdup_printf (g_dngettext (GETTEXT_PACKAGE, "The disk is too slow: %lu sample lost",
                                    "The disk is too slow: %lu samples lost", lost),
                       lost);
  gtk_label_set_text (self->loss_label, lost > 0 && self->state != PEL_RECORDING_OFF ? loss : "");

  if (status->is_looking_back)
    gtk_widget_add_css_class (self->present_button, "suggested-action");
  else
    gtk_widget_remove_css_class (self->present_button, "suggested-action");

  g_autofree char *rates = g_strdup_printf (_ ("%.0f fps · frame to pose %.1f ms"),
                                            status->processed_fps, status->latency_ms);
  gtk_label_set_text (self->rates_label, rates);
  pel_show_timings (self->timings_label, status);
}

void
pel_live_bar_set_folder (PelLiveBar *self, const char *folder)
{
  g_autofree char *name = g_filename_display_basename (folder);
  g_autofree char *path = g_filename_display_name (folder);
  g_autofree char *tip = g_strdup_printf (_ ("Recordings go to %s. Click to change."), path);
  gtk_label_set_text (self->folder_label, name);
  gtk_widget_set_tooltip_text (self->folder_button, tip);
}

static gboolean
pel_live_bar_grab_focus (GtkWidget *widget)
{
  return gtk_widget_grab_focus (PEL_LIVE_BAR (widget)->record_button);
}

static void
pel_live_bar_class_init (PelLiveBarClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  widget_class->grab_focus = pel_live_bar_grab_focus;
  g_type_ensure (PEL_TYPE_TIMELINE);
  gtk_widget_class_set_template_from_resource (widget_class, PEL_UI_PREFIX "live-bar.ui");
  gtk_widget_class_bind_template_child (widget_class, PelLiveBar, record_button);
  gtk_widget_class_bind_template_child (widget_class, PelLiveBar, folder_button);
  gtk_widget_class_bind_template_child (widget_class, PelLiveBar, record_icon);
  gtk_widget_class_bind_template_child (widget_class, PelLiveBar, present_button);
  gtk_widget_class_bind_template_child (widget_class, PelLiveBar, timeline);
  gtk_widget_class_bind_template_child (widget_class, PelLiveBar, record_label);
  gtk_widget_class_bind_template_child (widget_class, PelLiveBar, progress_label);
  gtk_widget_class_bind_template_child (widget_class, PelLiveBar, loss_label);
  gtk_widget_class_bind_template_child (widget_class, PelLiveBar, folder_label);
  gtk_widget_class_bind_template_child (widget_class, PelLiveBar, rates_label);
  gtk_widget_class_bind_template_child (widget_class, PelLiveBar, timings_label);
}

static void
pel_live_bar_init (PelLiveBar *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  show_state (self, PEL_RECORDING_OFF);
}
