/* Rows that describe a printed target, and remember it in the preferences. */
#pragma once

#include "estimator/target.h"

#include <adwaita.h>

#define PEL_TYPE_TARGET_GROUP (pel_target_group_get_type ())
G_DECLARE_FINAL_TYPE (PelTargetGroup, pel_target_group, PEL, TARGET_GROUP, AdwPreferencesGroup)

void pel_target_group_bind (PelTargetGroup *self, GSettings *preferences);
/* The target last described. */
bool pel_preferences_get_target (GSettings *preferences, PelTarget *target, GError **error);
