/* What every kind of recording is opened with: the user's choices, and the topics to choose from.
 */
#pragma once

#include "devices/location.h"

#define PEL_FITS(choose) (1U << (choose))

typedef struct {
  PelLocation location;
  PelContents contents;
  GCancellable *cancellable;
  bool only_describes;
  bool lists_files; /* not topics */
} PelOpening;

void pel_opening_clear (PelOpening *opening);

/* Adds to the contents. The name need not be UTF-8. */
PelTopicEntry *pel_opening_list (PelOpening *opening, const char *name, const char *type,
                                 int64_t count, unsigned fits);
/* Sets *index to the entry that the user named, or else to the only one that fits, or to -1.
 * Several cameras or IMUs are a PEL_CHOICE_ERROR; several truths only a warning. */
bool pel_opening_choose (PelOpening *opening, PelChoose choose, PelSourceInfo *info, int *index,
                         GError **error);
/* "name (type), …" for the entries that fit, or for all if `fits` is 0. */
char *pel_opening_enumerate (const PelOpening *opening, unsigned fits);
/* Refuses the choices from `first` on, which this kind of source has no use for. */
bool pel_opening_check_unused (const PelOpening *opening, PelChoose first, GError **error);
/* Takes a fault that prevents a run but not a description: it becomes the error, or a warning. */
bool pel_opening_object (const PelOpening *opening, PelSourceInfo *info, GError *cause,
                         GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (PelOpening, pel_opening_clear)
