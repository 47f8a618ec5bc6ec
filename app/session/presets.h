/* Named parameter sets. Each is a rig file without a calibration, so `--rig` takes it too. */
#pragma once

#include "app/session/param-set.h"

#define PEL_MAX_PRESET_NAME 60 /* characters */

/* A new, sorted list of the names in this folder, which need not exist. */
GStrv pel_presets_list (const char *folder);
/* Replaces any of that name. */
bool pel_presets_save (const char *folder, const char *name, const PelParamSet *set,
                       GError **error);
/* The method is NULL if the file names none. */
bool pel_presets_load (const char *folder, const char *name, PelParamSet *set, GError **error);
bool pel_presets_delete (const char *folder, const char *name, GError **error);
