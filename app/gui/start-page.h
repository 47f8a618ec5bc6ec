/* What the window offers while nothing is open. */
#pragma once

#include <adwaita.h>

#define PEL_TYPE_START_PAGE (pel_start_page_get_type ())
G_DECLARE_FINAL_TYPE (PelStartPage, pel_start_page, PEL, START_PAGE, AdwBin)

/* With a demo's name, it makes a location. */
/* `paths` ends with NULL. */
void pel_start_page_set_recent (PelStartPage *self, const char *const *paths);
/* The rig file that the next source will use, or NULL. */
void pel_start_page_set_rig_path (PelStartPage *self, const char *path);
/* The rig file to offer again while none is chosen, or NULL. */
void pel_start_page_set_last_rig (PelStartPage *self, const char *path);
