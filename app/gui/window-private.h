/* What the window-*.c files share. */
#pragma once

#include "app/gui/compare-table.h"
#include "app/gui/header-status.h"
#include "app/gui/live-bar.h"
#include "app/gui/notice-bar.h"
#include "app/gui/pose-panel.h"
#include "app/gui/side-panel.h"
#include "app/gui/start-page.h"
#include "app/gui/transport-bar.h"
#include "app/gui/window.h"
#include "app/session/jobs/job.h"
#include "widgets/param-panel.h"
#include "widgets/plot-panel.h"
#include "widgets/scene-view.h"
#include "widgets/video-view.h"

typedef void (*PelWindowStep) (PelWindow *self);
typedef struct PelWindowTerrain PelWindowTerrain;

struct _PelWindow {
  AdwApplicationWindow parent_instance;

  AdwWindowTitle *window_title;
  AdwSplitButton *open_button;
  PelHeaderStatus *header_status;
  GtkWidget *session_controls;
  GtkDropDown *method_picker;
  PelNoticeBar *notice_bar, *device_bar, *watch_bar;
  AdwToastOverlay *toasts;
  GtkStack *pages;
  PelStartPage *start_page;
  AdwStatusPage *opening_page;
  GtkSpinner *opening_spinner;
  GtkPaned *views_paned, *plots_paned;
  PelVideoView *video_view;
  GtkStack *scene_stack;
  PelSceneView *scene_view;
  AdwStatusPage *lack_page;
  PelPlotPanel *plot_panel;
  PelPosePanel *pose_panel;
  PelCompareTable *compare_table;
  PelTransportBar *transport_bar;
  PelLiveBar *live_bar;
  GtkRevealer *tuning_revealer;
  PelSidePanel *side_panel;
  PelParamPanel *param_panel;
  GMenu *demo_menu, *recent_menu;

  GSettings *preferences;
  bool panes_are_placed;
  bool focus_came_by_pointer;
  bool is_closed; /* a background job may keep the object alive for a moment */
  GtkFileChooserNative *chooser;
  void (*chooser_handler) (PelWindow *self, const char *path);
  PelPlotFormat plot_format; /* the last asked for: it serves where a file's name does not say */

  PelRig *preset_rig;
  const PelMethod *preset_method;
  PelSession *opening;    /* replaces `session` once its source is open */
  char *opening_location; /* NULL for a rig that is in no file */

  PelSession *session;
  PelSnapshot *snapshot; /* what the views show */
  PelSessionState shown_state;
  bool shown_rerunning, shown_looking_back;
  int64_t shown_skipped;
  int shown_setup_serial;
  int64_t text_updated_us;
  PelUndo *undo; /* NULL without a session */
  guint inspected_id;
  PelWindowTerrain *terrain; /* NULL without an elevation model */

  GtkWindow *connect_dialog; /* a weak pointer */
  PelRig *released_rig;      /* disconnected for detection, until the dialog closes */
  char *shown_faults;
  char *recording_path; /* until its file is closed */
  PelWindowStep after_recording;
  guint inhibit_cookie;

  guint tools_tick;
  PelJob *watch;
  unsigned shown_checks, dismissed_checks; /* a bit for each PelCheckId */
  PelJob *locating, *located;
  PelImage *searched_image;
};

/* window.c */
/* The same as pel_window_open, for a location that needs no sorting out. */
void pel_window_open_source (PelWindow *self, const char *location, bool is_rig);
/* Asks, and then opens the recording so. `reason` says why it would not open, or is NULL. */
void pel_window_choose_topics (PelWindow *self, const char *location, const char *reason);
void pel_window_close_source (PelWindow *self);

/* The text is plain, not markup. */
AdwToast *pel_window_toast (PelWindow *self, const char *format, ...) G_GNUC_PRINTF (2, 3);

/* window-tuning.c */
void pel_window_tuning_init (PelWindow *self);
/* Brings the tuning panel and the estimator choice in line with the session, as a step that can be
 * undone. */
void pel_window_show_tuning (PelWindow *self);
/* A NULL method keeps the present one. */
void pel_window_use_params (PelWindow *self, const PelParamSet *params);

/* window-workbench.c */
void pel_window_workbench_init (PelWindow *self);
/* Call when the session has been replaced or closed. */
void pel_window_workbench_reset (PelWindow *self);
/* The first is for what is drawn with each snapshot, and the second for what is read. */
void pel_window_workbench_show (PelWindow *self, const PelSessionStatus *status);
void pel_window_workbench_update (PelWindow *self, const PelSessionStatus *status);

/* window-actions.c */
void pel_window_actions_init (PelWindow *self);
void pel_window_actions_update (PelWindow *self);
/* Gives a newly opened session the chosen speed. */
void pel_window_actions_apply_speed (PelWindow *self);

/* window-files.c */
void pel_window_files_init (PelWindow *self);
/* Asks where to save, proposing the source's name with a suffix. */
void pel_window_choose_export (PelWindow *self, const char *title, const char *suffix,
                               void (*handler) (PelWindow *self, const char *path));

/* window-export.c */
void pel_window_export_init (PelWindow *self);

/* window-live.c */
void pel_window_live_init (PelWindow *self);
bool pel_window_is_live (PelWindow *self);
/* Call when the session has been replaced or closed. */
void pel_window_live_reset (PelWindow *self);
void pel_window_live_update (PelWindow *self, const PelSessionStatus *status);
/* The dialog begins from this rig next time. */
void pel_window_live_remember (PelWindow *self, const PelRig *rig);

/* window-recording.c */
void pel_window_recording_init (PelWindow *self);
void pel_window_recording_update (PelWindow *self, const PelRecordingStatus *recording);
/* Returns false unless recording. Otherwise stops, and takes the step once the file is sound. */
bool pel_window_recording_defer (PelWindow *self, PelWindowStep step);
void pel_window_recording_forget (PelWindow *self);

/* window-tools.c */
void pel_window_tools_init (PelWindow *self);
/* Call when the session has been replaced or closed. */
void pel_window_tools_reset (PelWindow *self);
void pel_window_tools_stop (PelWindow *self);
/* Gives the session a changed copy of its own rig. */
bool pel_window_amend_rig (PelWindow *self, const PelRig *rig, GError **error);

/* window-terrain.c */
void pel_window_terrain_forget (PelWindow *self);

/* window-keys.c */
void pel_window_keys_class_init (GtkWidgetClass *widget_class);
void pel_window_keys_init (PelWindow *self);

/* window-layout.c */
void pel_window_layout_init (PelWindow *self);
void pel_window_layout_dispose (PelWindow *self);
/* Call when the panes are about to be shown. */
void pel_window_layout_place_panes (PelWindow *self);
/* Call before they are hidden. */
void pel_window_layout_save_panes (PelWindow *self);
void pel_window_layout_save (PelWindow *self);
