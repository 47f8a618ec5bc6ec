/* Asks which of a recording's topics or files to use, and how loose frames are timed. */
#pragma once

#include <adwaita.h>

#define PEL_TYPE_TOPIC_DIALOG (pel_topic_dialog_get_type ())
G_DECLARE_FINAL_TYPE (PelTopicDialog, pel_topic_dialog, PEL, TOPIC_DIALOG, AdwWindow)

/* Is given the location with the user's choices in it. */
typedef void (*PelTopicHandler) (GtkWindow *parent, const char *location);

/* It lists the recording in the background. `reason` says why it would not open, or is NULL. */
GtkWindow *pel_topic_dialog_new (GtkWindow *parent, const char *location, const char *reason,
                                 PelTopicHandler handler);
