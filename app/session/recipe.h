/* How to repeat a run on the command line. */
#pragma once

#include "app/session/setup.h"
#include "estimator/snapshot.h"

typedef struct {
  char *location;     /* NULL for a live rig, whose run only a recording can repeat */
  GPtrArray *options; /* unquoted words, in pairs; without --rig */
  PelRig *rig;        /* the settings, without devices */
  bool needs_rig;     /* the calibration or the priors are not the source's own */
  bool is_retuned;    /* the user changed the settings on the way, which no command repeats */
} PelRecipe;

/* For the run that began start_s into the source, has the method and settings of `rig`, and has got
 * as far as the snapshot's history. */
PelRecipe *pel_recipe_new (const PelSourceInfo *info, const char *location, const PelRig *rig,
                           double start_s, const PelSnapshot *snapshot);
void pel_recipe_free (PelRecipe *recipe);

/* A shell command in UTF-8, on continued lines. `rig_path` is where the rig was saved, or NULL if
 * it is not needed. */
char *pel_recipe_command (const PelRecipe *recipe, const char *rig_path);
/* The calibration as a rig file has it, without comments. */
char *pel_recipe_calibration (const PelRecipe *recipe);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelRecipe, pel_recipe_free)
