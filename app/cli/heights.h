/* The comparison of a run's map with an elevation model. */
#pragma once

#include "app/cli/cli.h"
#include "devices/terrain/elevation.h"

/* Zeroed, it compares nothing. */
typedef struct {
  PelElevation *elevation;
  PelGeoreference place; /* the user's, which overrides the estimator's */
} PelHeights;

/* Takes the values of --elevation and --origin, which may be NULL. */
bool pel_heights_open (PelHeights *heights, const char *path, const char *origin, GError **error);
void pel_heights_report (const PelHeights *heights, const PelSnapshot *last, PelReport *report);
