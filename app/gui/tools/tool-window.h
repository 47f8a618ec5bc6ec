/* What the calibration and diagnosis windows share: pages, messages, files and the rig. Each is
 * modal, so the main window's source stays the same while it is open. */
#pragma once

#include "app/gui/window.h"
#include "app/session/jobs/job.h"

#define PEL_TYPE_TOOL_WINDOW (pel_tool_window_get_type ())
G_DECLARE_DERIVABLE_TYPE (PelToolWindow, pel_tool_window, PEL, TOOL_WINDOW, AdwWindow)

/* A subclass's template sets "pages" to a GtkStack whose first page is "start". A handler of the
 * "choose-path" signal can return a path in place of a file chooser. */
struct _PelToolWindowClass {
  AdwWindowClass parent_class;
  /* Before it is shown. */
  void (*prepare) (PelToolWindow *self, GSettings *preferences);
  /* Begins to read, for the actions tool.use-source, tool.use-file and tool.use-folder. */
  void (*begin) (PelToolWindow *self, const PelFeed *feed);
  /* Frees its jobs. */
  void (*stop) (PelToolWindow *self);
  /* May be NULL. Returns false to go to the start. */
  bool (*go_back) (PelToolWindow *self);
  /* Puts its result in the rig, for tool.apply and tool.save. */
  void (*amend) (PelToolWindow *self, PelRig *rig);
};

void pel_tool_window_present (GType type, PelWindow *owner);

void pel_tool_window_show_page (gpointer self, const char *name);
/* Both texts are plain. */
void pel_tool_window_show_error (gpointer self, const char *title, const char *detail);
void pel_tool_window_clear_error (gpointer self);
/* Names the main window's source in the row. It can be used if it has this input. */
void pel_tool_window_describe_source (gpointer self, AdwActionRow *row, PelInputs input);
/* Whether there is a result to apply or save. */
void pel_tool_window_set_has_result (gpointer self, bool has_result);

/* The main window's; NULL if it has none. */
PelSession *pel_tool_window_get_session (gpointer self);
/* Tunes the estimator, as one step that the user can undo. */
void pel_tool_window_apply_settings (gpointer self, const PelSettings *settings);
/* A copy of the main window's rig; an empty one if it has none. */
PelRig *pel_tool_window_get_rig (gpointer self);
/* Gives the rig to the running estimator, or shows why not. */
bool pel_tool_window_apply_rig (gpointer self, const PelRig *rig);
/* Has the main window open a recording, with this rig laid over its own. */
void pel_tool_window_open_with_rig (gpointer self, const char *location, const PelRig *rig);

typedef bool (*PelToolWriter) (const void *data, const char *path, GError **error);
/* Asks where, and writes in the background. It takes `data`. */
void pel_tool_window_save_as (gpointer self, const char *title, const char *name,
                              PelToolWriter write, void *data, GDestroyNotify free_data);

/* Appends a titled row with a level bar from 0 to 1, and returns the bar. */
GtkLevelBar *pel_meter_append (GtkListBox *list, const char *title, const char *subtitle);
void pel_meter_set (GtkLevelBar *meter, double value);
void pel_label_printf (GtkLabel *label, const char *format, ...) G_GNUC_PRINTF (2, 3);
void pel_list_box_clear (GtkListBox *list);

/* Binds the template's objects to the struct's members of the same names. */
#define PEL_CHILD(Type, name)                                                                      \
  {                                                                                                \
#name, G_STRUCT_OFFSET(Type, name)                                                             \
  }
typedef struct {
  const char *name;
  gssize offset;
} PelTemplateChild;
void pel_template_load (gpointer klass, const char *file, const PelTemplateChild *children,
                        size_t count);
