/* A live rig in the window: the connection dialog, and what shows while it is connected. */
#include "app/gui/connect/connect-dialog.h"
#include "app/gui/connect/rough-calibration.h"
#include "app/gui/device-card.h"
#include "app/gui/window-private.h"

#include <glib/gi18n-lib.h>

bool
pel_window_is_live (PelWindow *self)
{
  return self->session != NULL && pel_session_get_info (self->session)->is_live;
}

void
pel_window_live_remember (PelWindow *self, const PelRig *rig)
{
  g_autoptr (GString) text = pel_rig_to_text (rig);
  g_settings_set_string (self->preferences, "last-rig", text->str);
}

/* The dialog */

static void
on_rig_chosen (PelWindow *self, const PelRig *rig)
{
  g_clear_pointer (&self->released_rig, pel_rig_free);
  pel_window_connect (self, rig);
}

/* Detection cannot share a port with the session. */
static void
on_port_needed (PelWindow *self, const char *address)
{
  if (!pel_window_is_live (self))
    return;
  self->released_rig = pel_session_get_rig (self->session);
  pel_window_close_source (self);
}

static gboolean
on_dialog_closed (PelWindow *self)
{
  g_autoptr (PelRig) released = g_steal_pointer (&self->released_rig);
  g_clear_weak_pointer (&self->connect_dialog);
  if (released != NULL && !self->is_closed)
    pel_window_connect (self, released);
  return GDK_EVENT_PROPAGATE;
}

static PelRig *
find_starting_rig (PelWindow *self)
{
  if (pel_window_is_live (self))
    return pel_session_get_rig (self->session);
  g_autofree char *text = g_settings_get_string (self->preferences, "last-rig");
  PelRig *rig = *text != '\0' ? pel_rig_from_text (text, "last-rig", NULL) : NULL;
  if (self->preset_rig == NULL)
    return rig;
  PelRig *preset = pel_rig_copy (self->preset_rig);
  if (rig != NULL && !pel_rig_devices_any (&preset->devices)) {
    pel_rig_devices_clear (&preset->devices);
    preset->devices = pel_rig_devices_copy (&rig->devices);
  }
  g_clear_pointer (&rig, pel_rig_free);
  return preset;
}

static void
show_dialog (GSimpleAction *action, GVariant *parameter, gpointer user_data)
{
  PelWindow *self = user_data;
  if (self->connect_dialog == NULL) {
    g_autoptr (PelRig) rig = find_starting_rig (self);
    PelConnectDialog *dialog =
        pel_connect_dialog_new (GTK_WINDOW (self), rig, pel_window_is_live (self));
    g_set_weak_pointer (&self->connect_dialog, GTK_WINDOW (dialog));
    g_signal_connect_object (dialog, "chosen", G_CALLBACK (on_rig_chosen), self, G_CONNECT_SWAPPED);
    g_signal_connect_object (dialog, "port-needed", G_CALLBACK (on_port_needed), self,
                             G_CONNECT_SWAPPED);
    g_signal_connect_object (dialog, "close-request", G_CALLBACK (on_dialog_closed), self,
                             G_CONNECT_SWAPPED);
  }
  gtk_window_present (self->connect_dialog);
}

/* While connected */

static bool
is_down (const PelDeviceStatus *status)
{
  return status->state != PEL_DEVICE_STREAMING && status->state != PEL_DEVICE_CONNECTING;
}

static void
show_faults (PelWindow *self, const PelLiveStatus *live)
{
  g_autoptr (GString) title = g_string_new (NULL);
  g_autoptr (GString) detail = g_string_new (NULL);
  PelNoticeKind kind = PEL_NOTICE_WARNING;
  for (int i = 0; i < live->device_count; i++) {
    const PelDeviceStatus *status = &live->devices[i].status;
    if (!is_down (status) && status->message[0] == '\0')
      continue;
    if (is_down (status))
      kind = PEL_NOTICE_ERROR;
    g_string_append_printf (title, "%s%s: %s", title->len > 0 ? " · " : "",
                            pel_device_role_label (live->devices[i].role),
                            is_down (status) ? pel_device_state_label (status->state)
                                             : _ ("Needs attention"));
    g_string_append_printf (detail, "%s%s", detail->len > 0 ? "\n" : "", status->message);
  }

  /* Once dismissed, it stays away until another thing is wrong. */
  const bool is_new = g_strcmp0 (title->str, self->shown_faults) != 0;
  if (title->len == 0)
    pel_notice_bar_dismiss (self->device_bar);
  else if (is_new || pel_notice_bar_get_kind (self->device_bar) != PEL_NOTICE_NONE)
    pel_notice_bar_show (self->device_bar, kind, title->str, detail->str);
  g_free (self->shown_faults);
  self->shown_faults = g_strdup (title->str);
}

/* A stream's image size is known only once it plays. */
static void
fit_rough_lens (PelWindow *self)
{
  const PelImage *image = self->snapshot != NULL ? self->snapshot->image : NULL;
  g_autoptr (PelRig) rig = pel_session_get_rig (self->session);
  PelRoughCalibration rough;
  if (image == NULL || !pel_rough_calibration_load (&rough, rig)
      || (rough.width_px == image->width_px && rough.height_px == image->height_px))
    return;
  rough.width_px = image->width_px;
  rough.height_px = image->height_px;
  pel_rough_calibration_store (&rough, rig);
  if (!pel_session_apply_rig (self->session, rig, NULL))
    return;
  pel_window_live_remember (self, rig);
  pel_window_show_tuning (self);
}

static void
show_lack (PelWindow *self, const PelSessionStatus *status)
{
  const char *const titles[] = {
    [PEL_LACK_NOTHING] = "",
    [PEL_LACK_CAMERA] = _ ("No Camera"),
    [PEL_LACK_INPUT] = _ ("A Sensor Is Missing"),
    [PEL_LACK_CALIBRATION] = _ ("Not Calibrated"),
    [PEL_LACK_RESOLUTION] = _ ("The Calibration Does Not Fit"),
  };
  if (status->lack == PEL_LACK_RESOLUTION)
    fit_rough_lens (self);
  const char *text = status->lack == PEL_LACK_CALIBRATION
                         ? _ ("Tracking needs the camera’s lens and mounting. Approximate ones are "
                              "enough to begin, and you can record without them.")
                         : status->lack_message;
  g_autofree char *markup = g_markup_escape_text (text, -1);
  adw_status_page_set_title (self->lack_page, titles[status->lack]);
  adw_status_page_set_description (self->lack_page, markup);
  gtk_stack_set_visible_child_name (self->scene_stack,
                                    status->lack == PEL_LACK_NOTHING ? "scene" : "lack");
}

void
pel_window_live_update (PelWindow *self, const PelSessionStatus *status)
{
  pel_live_bar_update (self->live_bar, status);
  pel_device_panel_update (pel_side_panel_get_devices (self->side_panel), self->session,
                           &status->live);
  show_faults (self, &status->live);
  show_lack (self, status);
}

void
pel_window_live_reset (PelWindow *self)
{
  const bool is_live = pel_window_is_live (self);
  gtk_widget_set_visible (GTK_WIDGET (self->live_bar), is_live);
  gtk_widget_set_visible (GTK_WIDGET (self->transport_bar), !is_live);
  pel_side_panel_set_live (self->side_panel, is_live);
  gtk_stack_set_visible_child_name (self->scene_stack, "scene");
  pel_notice_bar_dismiss (self->device_bar);
  g_clear_pointer (&self->shown_faults, g_free);
  pel_window_tools_reset (self);
}

void
pel_window_live_init (PelWindow *self)
{
  static const GActionEntry actions[] = { { .name = "connect", .activate = show_dialog } };
  g_action_map_add_action_entries (G_ACTION_MAP (self), actions, G_N_ELEMENTS (actions), self);
  pel_notice_bar_set_action (self->device_bar, _ ("Edit Rig…"), "win.connect");
  pel_window_live_reset (self);
}
