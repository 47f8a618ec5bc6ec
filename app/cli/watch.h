/* Keeps an eye on a live rig for a command: says what goes wrong with its devices, and when to
 * stop. */
#pragma once

#include "app/cli/cli.h"
#include "devices/live/live-status.h"

typedef struct {
  PelReport *report;
  PelSource *source;
  double duration_s;
  int64_t began_us, first_sample_us, looked_us;
  int warnings;
  PelLiveStatus status;
} PelWatch;

/* Also catches Ctrl-C and SIGTERM. The duration may be infinite. */
void pel_watch_begin (PelWatch *watch, PelReport *report, PelSource *source, double duration_s);
/* Call it often. False after an interrupt, or once the duration has passed since the first sample
 * came, or none has come in that time. `note` goes on the progress line. */
bool pel_watch_goes_on (PelWatch *watch, const char *note);
/* Adds `devices` to the JSON, and a line for each to the text. */
void pel_watch_report (PelWatch *watch);
/* Fails, with its message, if a camera or an IMU never gave a sample. */
bool pel_watch_check_heard (const PelWatch *watch, GError **error);
