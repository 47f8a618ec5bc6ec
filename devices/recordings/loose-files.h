/* Finds the files that make up a recording which has no layout of its own. */
#pragma once

#include "devices/recordings/opening.h"

/* Paths; NULL where there is none. Starts zeroed. */
typedef struct {
  char *folder;
  char *chosen[PEL_CHOOSE_TOPIC_COUNT];
  GPtrArray *others; /* the files around them that are no camera, IMU or truth */
} PelLooseFiles;

/* Whether a file is a video, a sensor's log or an IMU table. */
bool pel_loose_file_matches (const char *path);
/* Lists the candidates in the opening's contents, and chooses. */
bool pel_loose_files_find (PelLooseFiles *files, PelOpening *opening, PelSourceInfo *info,
                           GError **error);
void pel_loose_files_clear (PelLooseFiles *files);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (PelLooseFiles, pel_loose_files_clear)
