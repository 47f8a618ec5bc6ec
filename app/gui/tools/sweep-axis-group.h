/* The rows in which one parameter of a sweep and its range are chosen. Emits "changed" when the
 * parameter does. */
#pragma once

#include "app/tuning/sweep.h"

#include <adwaita.h>

#define PEL_TYPE_SWEEP_AXIS_GROUP (pel_sweep_axis_group_get_type ())
G_DECLARE_FINAL_TYPE (PelSweepAxisGroup, pel_sweep_axis_group, PEL, SWEEP_AXIS_GROUP,
                      AdwPreferencesGroup)

/* Lists what can be swept on the course, and chooses `first`. With PEL_PARAM_COUNT, the axis is
 * optional and starts unused. Call it once. */
void pel_sweep_axis_group_prepare (PelSweepAxisGroup *self, const PelCourse *course,
                                   PelParamId first);
/* PEL_PARAM_COUNT while unused. */
PelParamId pel_sweep_axis_group_get_param (PelSweepAxisGroup *self);
bool pel_sweep_axis_group_read (PelSweepAxisGroup *self, PelSweepAxis *axis, GError **error);
