/* Runs the real window inside a test: set-up, waiting, and finding widgets as a user would. */
#pragma once

#include "app/gui/application.h"

typedef struct {
  PelWindow *window; /* NULL once it has been closed and released */
  char *folder;      /* empty, and removed afterwards */
} Fixture;

typedef void (*GuiTest) (Fixture *fixture);

/* Call first. Keeps the test away from the user's settings, files and session bus. */
void gui_test_init (int *argc, char ***argv);
/* The test gets a shown window with default preferences, and is skipped without a display. */
void gui_test_add (const char *path, GuiTest test);
int gui_test_run (void);

/* Runs the main loop until the condition holds. Meson's time limit ends a test that hangs. */
#define wait_until(condition)                                                                      \
  while (!(condition))                                                                             \
  spin_main_loop ()
void spin_main_loop (void);

void show_new_window (Fixture *fixture);
/* Closes it as the user would, and waits until it has been finalised. */
void close_window (Fixture *fixture);
void activate (Fixture *fixture, const char *detailed_action);

/* Opens a source, and waits until it is on show. */
PelSession *open_source (Fixture *fixture, const char *location);
PelSessionStatus status_of (Fixture *fixture);
PelSettings settings_of (Fixture *fixture);
/* Pauses on the source's first frame. */
void rewind_source (Fixture *fixture);
/* Each waits until the session has no more to do. */
void settle (Fixture *fixture);
void move_timeline (Fixture *fixture, double position_s);
void step_frames (Fixture *fixture, int count);

/* Walks the tree under `root`, parents first; NULL after the last. */
GtkWidget *next_widget (gpointer root, GtkWidget *widget);
/* The first descendant of this type, and of this widget name unless that is NULL. It must exist. */
gpointer find_widget (gpointer root, GType type, const char *name);
/* Whether a label on screen contains this text. */
bool shows_text (gpointer root, const char *text);
/* A control in the tuning row of a parameter. */
gpointer find_param_control (Fixture *fixture, PelParamId id, GType type);
/* Types into a parameter's entry, and presses Enter. */
void type_param (Fixture *fixture, PelParamId id, const char *text);
void drop_file (Fixture *fixture, const char *path);
/* Presses the first button on screen whose label contains this text. */
void click (gpointer root, const char *text);
/* Fails the test for each visible control that has no accessible name. Returns how many it saw. */
int check_control_names (gpointer root);
