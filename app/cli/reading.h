/* For commands that read a source's samples themselves, without an estimator. */
#pragma once

#include "app/cli/cli.h"

typedef struct {
  char **rigs;
  char *start, *duration;
} PelReadingOptions;

/* clang-format off */
#define PEL_READING_ENTRIES(options)                                                               \
  { "rig", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &(options).rigs,                                     \
    N_("Lay this rig file or calibration over the source's own; may be repeated"), N_("FILE") },  \
  { "start", 0, 0, G_OPTION_ARG_FILENAME, &(options).start,                                        \
    N_("Begin this many seconds into the source"), "S" },                                          \
  { "duration", 0, 0, G_OPTION_ARG_FILENAME, &(options).duration,                                  \
    N_("Stop after this many seconds"), "S" }
/* clang-format on */

typedef struct {
  PelSource *source;
  /* The source's calibration under its own rig and the user's, with their devices and estimator.
   * It need not fit the images, and has no lens (fx_px == 0) if none was given. */
  PelRig *rig;
  double start_s, duration_s;
  int64_t skipped;
} PelReading;

/* Without --duration it reads at most default_duration_s, or live_duration_s of a live rig. */
bool pel_reading_open (PelReading *reading, const char *location, const PelReadingOptions *options,
                       double default_duration_s, double live_duration_s, GError **error);
void pel_reading_clear (PelReading *reading);

/* Is given each sample, or else the reason why one was skipped. */
typedef void (*PelReadingFunc) (const PelSample *sample, const GError *skipped, void *data);
/* Shows progress, and warns of skipped samples. Ctrl-C ends a live reading early, and fails any
 * other. */
bool pel_reading_run (PelReading *reading, PelReadingFunc function, void *data, PelReport *report,
                      GError **error);
/* Saves the rig with these settings. */
bool pel_reading_save_rig (PelReading *reading, const PelSettings *settings, const char *path,
                           GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (PelReading, pel_reading_clear)
