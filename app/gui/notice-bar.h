/* A strip under the header bar that holds a warning or an error until it is dismissed. */
#pragma once

#include <adwaita.h>

#define PEL_TYPE_NOTICE_BAR (pel_notice_bar_get_type ())
G_DECLARE_FINAL_TYPE (PelNoticeBar, pel_notice_bar, PEL, NOTICE_BAR, AdwBin)

typedef enum {
  PEL_NOTICE_NONE,
  PEL_NOTICE_WARNING,
  PEL_NOTICE_ERROR,
} PelNoticeKind;

/* Both texts are plain, not markup, and need not be valid UTF-8. */
void pel_notice_bar_show (PelNoticeBar *self, PelNoticeKind kind, const char *title,
                          const char *detail);
/* Gives every notice a button. */
void pel_notice_bar_set_action (PelNoticeBar *self, const char *label, const char *action);
void pel_notice_bar_dismiss (PelNoticeBar *self);
PelNoticeKind pel_notice_bar_get_kind (PelNoticeBar *self);
