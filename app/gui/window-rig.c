#include "app/gui/window-rig.h"

#include "app/gui/window-private.h"
#include "app/session/setup.h"
#include "devices/formats/rig-layers.h"

#include <glib/gi18n-lib.h>

/* Another tool's file keeps the tuning, and one of our own replaces it. */
static void
lay_over (PelRig *rig, const PelRig *loaded)
{
  if (loaded->origin.format == NULL) {
    const PelCalibration calibration = rig->settings.calibration;
    rig->settings = (PelSettings){ .calibration = calibration };
  }
  pel_rig_lay_over (rig, loaded);
}

bool
pel_window_take_rig (PelWindow *self, const PelRig *loaded, GError **error)
{
  if (self->session == NULL) {
    g_autoptr (PelRig) rig = pel_rig_copy (self->preset_rig != NULL ? self->preset_rig : loaded);
    if (self->preset_rig != NULL)
      lay_over (rig, loaded);
    pel_window_preset_rig (self, rig);
    return true;
  }
  const PelSourceInfo *info = pel_session_get_info (self->session);
  g_autoptr (PelRig) rig = pel_session_get_rig (self->session);
  rig->method = NULL;
  /* A calibration that is still the recording's own must go on following the recording. */
  if (!info->is_live
      && pel_setup_same_calibration (&(PelSetup){ .settings = rig->settings },
                                     &(PelSetup){ .settings.calibration = info->calibration }))
    rig->parts = 0;
  lay_over (rig, loaded);
  pel_rig_fit_size (rig, info->width_px, info->height_px);
  if (!(loaded->origin.format != NULL ? pel_window_amend_rig (self, rig, error)
                                      : pel_session_apply_rig (self->session, rig, error)))
    return false;
  pel_window_show_tuning (self);
  return true;
}

void
pel_window_show_rig_warnings (PelWindow *self, const PelRig *rig)
{
  if (rig == NULL || rig->warnings == NULL)
    return;
  g_autofree char *text = g_strjoinv ("\n", rig->warnings);
  pel_notice_bar_show (self->notice_bar, PEL_NOTICE_WARNING, _ ("Check the calibration"), text);
}

void
pel_window_announce_rig (PelWindow *self, const PelRig *loaded)
{
  const PelRigOrigin *origin = &loaded->origin;
  g_autofree char *name = g_filename_display_basename (loaded->path);
  /* A warning about the lens that this one replaces would mislead. */
  if (loaded->parts & PEL_RIG_LENS)
    pel_notice_bar_dismiss (self->notice_bar);
  pel_window_show_rig_warnings (self, loaded);
  int next = g_bit_nth_lsf (origin->cameras, origin->camera);
  if (next < 0)
    next = g_bit_nth_lsf (origin->cameras, -1);
  if (next < 0 || next == origin->camera) {
    /* The start page names only the first file. */
    if (self->session != NULL || g_strcmp0 (self->preset_rig->path, loaded->path) != 0)
      pel_window_toast (self, _ ("Loaded “%s”"), name);
    return;
  }
  AdwToast *toast = pel_window_toast (self, _ ("Loaded cam%d of “%s”"), origin->camera, name);
  g_autofree char *label = g_strdup_printf (_ ("Use cam%d"), next);
  g_autofree char *location = pel_rig_location (loaded, next);
  adw_toast_set_button_label (toast, label);
  adw_toast_set_action_target_value (toast, g_variant_new_bytestring (location));
  adw_toast_set_action_name (toast, "win.load-rig-file");
}
