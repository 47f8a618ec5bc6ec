/* What `tune` and `sweep` share: a recording's course, and a crew to run it. */
#pragma once

#include "app/cli/request.h"
#include "app/tuning/lap.h"

typedef struct {
  PelRequestOptions request;
  char *threads;
} PelStudyOptions;

/* clang-format off */
#define PEL_STUDY_ENTRIES(options)                                                                 \
  PEL_REQUEST_ENTRIES ((options).request),                                                         \
  { "threads", 0, 0, G_OPTION_ARG_FILENAME, &(options).threads,                                    \
    N_("Use this many threads, not one per processor"), "N" }
/* clang-format on */

typedef struct {
  PelCourse *course;
  PelCrew crew; /* shows progress, and stops at Ctrl-C */
  PelRig *rig;  /* of --rig; may be NULL */
} PelStudy;

bool pel_study_open (PelStudy *study, const char *location, const PelStudyOptions *options,
                     PelReport *report, GError **error);
void pel_study_clear (PelStudy *study);
/* After the work. */
void pel_study_report_skips (const PelStudy *study, PelReport *report);
/* Finds out before the work whether its result can be written. */
bool pel_study_check_writable (const char *path, GError **error);
/* Adds a member that is null unless the value is finite. */
void pel_json_set_number (JsonObject *object, const char *key, double value);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (PelStudy, pel_study_clear)
