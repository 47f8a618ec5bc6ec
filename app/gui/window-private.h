/* What the window-*.c files share. */
#pragma once

#include "app/gui/header-status.h"
#include "app/gui/notice-bar.h"
#include "app/gui/pose-panel.h"
#include "app/gui/start-page.h"
#include "app/gui/transport-bar.h"
#include "app/gui/window.h"
#include "widgets/param-panel.h"
#include "widgets/plot-panel.h"
#include "widgets/scene-view.h"
#include "widgets/video-view.h"

struct _PelWindow {
  AdwApplicationWindow parent_instance;

  AdwWindowTitle *window_title;
  AdwSplitButton *open_button;
  PelHeaderStatus *header_status;
  GtkWidget *session_controls;
  GtkDropDown *method_picker;
  PelNoticeBar *notice_bar;
  AdwToastOverlay *toasts;
  GtkStack *pages;
  PelStartPage *start_page;
  AdwStatusPage *opening_page;
  GtkSpinner *opening_spinner;
  GtkPaned *views_paned, *plots_paned;
  PelVideoView *video_view;
  PelSceneView *scene_view;
  PelPlotPanel *plot_panel;
  PelPosePanel *pose_panel;
  PelTransportBar *transport_bar;
  GtkRevealer *tuning_revealer;
  PelParamPanel *param_panel;
  GMenu *demo_menu, *recent_menu;

  GSettings *preferences;
  bool panes_are_placed;
  bool focus_came_by_pointer;
  bool is_closed; /* a background job may keep the object alive for a moment */
  GtkFileChooserNative *chooser;
  void (*chooser_handler) (PelWindow *self, const char *path);

  PelRig *preset_rig;
  const PelMethod *preset_method;
  PelSession *opening; /* replaces `session` once its source is open */
  char *opening_location;

  PelSession *session;
  PelSnapshot *snapshot; /* what the views show */
  PelSessionState shown_state;
  int64_t shown_skipped;
  int64_t text_updated_us;
};

/* window.c */
void pel_window_close_source (PelWindow *self);
/* Brings the tuning panel and the estimator choice in line with the session. */
void pel_window_show_tuning (PelWindow *self);
/* The text is plain, not markup. */
AdwToast *pel_window_toast (PelWindow *self, const char *format, ...) G_GNUC_PRINTF (2, 3);

/* window-actions.c */
void pel_window_actions_init (PelWindow *self);
void pel_window_actions_update (PelWindow *self);
/* Gives a newly opened session the chosen speed. */
void pel_window_actions_apply_speed (PelWindow *self);

/* window-files.c */
void pel_window_files_init (PelWindow *self);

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
