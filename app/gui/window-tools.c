/* The main window's side of calibration and diagnosis: opening the tools, the watch over a live
 * rig, and a known target's outline in the video. */
#include "app/gui/tools/calibrate-window.h"
#include "app/gui/tools/check-window.h"
#include "app/gui/tools/noise-window.h"
#include "app/gui/tools/sweep-window.h"
#include "app/gui/tools/target-group.h"
#include "app/gui/tools/tune-window.h"
#include "app/gui/window-private.h"
#include "app/session/jobs/calibration.h"
#include "app/session/jobs/diagnosis.h"

#include <glib/gi18n-lib.h>

#define LOOK_PERIOD_MS 150

bool
pel_window_amend_rig (PelWindow *self, const PelRig *rig, GError **error)
{
  if (!pel_session_apply_rig (self->session, rig, error))
    return false;
  /* A parameter that the rig leaves unset would else return to the source's own tuning. */
  pel_session_set_settings (self->session, &rig->settings);
  if (pel_window_is_live (self))
    pel_window_live_remember (self, rig);
  pel_window_show_tuning (self);
  return true;
}

/* The watch */

static void
on_watch_changed (void *data)
{
  PelWindow *self = data;
  g_autofree PelFindings *findings = pel_watch_job_get_findings (self->watch);
  const bool is_shown = pel_notice_bar_get_kind (self->watch_bar) != PEL_NOTICE_NONE;
  /* Once dismissed, a fault stays away until the rig is connected again. */
  if (!is_shown)
    self->dismissed_checks |= self->shown_checks;
  self->shown_checks = 0;
  for (PelCheckId id = 0; findings != NULL && id < PEL_CHECK_COUNT; id++) {
    const PelFinding *finding = &findings->checks[id];
    if (finding->verdict != PEL_VERDICT_FAULT || (self->dismissed_checks & 1U << id) != 0)
      continue;
    self->shown_checks = 1U << id;
    pel_notice_bar_set_action (self->watch_bar, finding->has_fix ? _ ("Fix") : _ ("Check Rig…"),
                               finding->has_fix ? "win.fix-rig" : "win.check-rig");
    pel_notice_bar_show (self->watch_bar, PEL_NOTICE_WARNING, pel_check_title (id),
                         finding->message);
    return;
  }
  pel_notice_bar_dismiss (self->watch_bar);
}

static void
fix_rig (GSimpleAction *action, GVariant *parameter, gpointer data)
{
  PelWindow *self = data;
  g_autofree PelFindings *findings =
      self->watch != NULL ? pel_watch_job_get_findings (self->watch) : NULL;
  if (findings == NULL || self->shown_checks == 0)
    return;
  g_autoptr (PelRig) rig = pel_session_get_rig (self->session);
  g_autoptr (GError) error = NULL;
  pel_rig_apply_fix (rig, findings, (PelCheckId) g_bit_nth_lsf (self->shown_checks, -1));
  if (pel_window_amend_rig (self, rig, &error))
    pel_window_toast (self, _ ("Fixed. Save the rig to keep it."));
  else
    pel_notice_bar_show (self->notice_bar, PEL_NOTICE_ERROR, _ ("Could not fix the rig"),
                         error->message);
  pel_watch_job_follow (self->watch, self->session);
}

/* The outline */

/* The pose is held, so that a wrong field of view shows. */
static void
show_outline (PelWindow *self)
{
  g_autoptr (GArray) outline_px = NULL;
  if (self->located != NULL) {
    const PelCalibration tuned =
        pel_settings_tuned_calibration (pel_param_panel_get_settings (self->param_panel));
    outline_px = pel_locate_job_project (self->located, &tuned.camera);
  }
  pel_video_view_set_outline (self->video_view, outline_px);
}

static void
on_located (void *data)
{
  PelWindow *self = data;
  if (self->locating == NULL)
    return;
  const PelJobPhase phase = pel_job_get_status (self->locating).phase;
  g_clear_pointer (&self->located, pel_job_free);
  if (phase == PEL_JOB_DONE)
    self->located = g_steal_pointer (&self->locating);
  g_clear_pointer (&self->locating, pel_job_free);
  show_outline (self);
}

static void
look_for_target (PelWindow *self)
{
  PelImage *image = self->snapshot != NULL ? self->snapshot->image : NULL;
  const PelCamera *camera = &pel_param_panel_get_settings (self->param_panel)->calibration.camera;
  PelTarget target;
  if (self->locating != NULL || image == NULL || image == self->searched_image
      || image->width_px != camera->width_px || image->height_px != camera->height_px
      || !pel_preferences_get_target (self->preferences, &target, NULL))
    return;
  g_clear_pointer (&self->searched_image, pel_image_unref);
  self->searched_image = pel_image_ref (image);
  self->locating = pel_locate_job_new (&target, camera, image, on_located, self);
}

static void
forget_target (PelWindow *self)
{
  g_clear_pointer (&self->locating, pel_job_free);
  g_clear_pointer (&self->located, pel_job_free);
  g_clear_pointer (&self->searched_image, pel_image_unref);
}

/* Both */

static gboolean
on_tick (gpointer data)
{
  PelWindow *self = data;
  if (self->watch != NULL)
    pel_watch_job_follow (self->watch, self->session);
  if (g_settings_get_boolean (self->preferences, "show-outline")) {
    look_for_target (self);
    show_outline (self);
  }
  return G_SOURCE_CONTINUE;
}

static void
restart_ticks (PelWindow *self)
{
  forget_target (self);
  show_outline (self);
  g_clear_handle_id (&self->tools_tick, g_source_remove);
  if (self->session != NULL
      && (self->watch != NULL || g_settings_get_boolean (self->preferences, "show-outline")))
    self->tools_tick = g_timeout_add (LOOK_PERIOD_MS, on_tick, self);
}

void
pel_window_tools_stop (PelWindow *self)
{
  g_clear_handle_id (&self->tools_tick, g_source_remove);
  g_clear_pointer (&self->watch, pel_job_free);
  forget_target (self);
}

void
pel_window_tools_reset (PelWindow *self)
{
  pel_window_tools_stop (self);
  self->shown_checks = self->dismissed_checks = 0;
  pel_notice_bar_dismiss (self->watch_bar);
  if (pel_window_is_live (self))
    self->watch = pel_watch_job_new (self->session, on_watch_changed, self);
  restart_ticks (self);
}

static void
open_tool (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  const char *name = g_action_get_name (G_ACTION (action));
  if (g_str_equal (name, "calibrate"))
    pel_tool_window_present (PEL_TYPE_CALIBRATE_WINDOW, self);
  else if (g_str_equal (name, "check-rig"))
    pel_tool_window_present (PEL_TYPE_CHECK_WINDOW, self);
  else if (g_str_equal (name, "auto-tune"))
    pel_tool_window_present (PEL_TYPE_TUNE_WINDOW, self);
  else if (g_str_equal (name, "sweep"))
    pel_tool_window_present (PEL_TYPE_SWEEP_WINDOW, self);
  else
    pel_tool_window_present (PEL_TYPE_NOISE_WINDOW, self);
}

void
pel_window_tools_init (PelWindow *self)
{
  static const GActionEntry actions[] = {
    { .name = "calibrate", .activate = open_tool }, { .name = "check-rig", .activate = open_tool },
    { .name = "imu-noise", .activate = open_tool }, { .name = "auto-tune", .activate = open_tool },
    { .name = "sweep", .activate = open_tool },     { .name = "fix-rig", .activate = fix_rig },
  };
  g_action_map_add_action_entries (G_ACTION_MAP (self), actions, G_N_ELEMENTS (actions), self);
  g_signal_connect_swapped (self->preferences, "changed::show-outline", G_CALLBACK (restart_ticks),
                            self);
  g_signal_connect_swapped (self->preferences, "changed::target", G_CALLBACK (restart_ticks), self);
  g_signal_connect_swapped (self->param_panel, "changed", G_CALLBACK (show_outline), self);
}
