/* The latest IMU reading in figures, and the last few seconds of it as curves. */
#pragma once

#include "estimator/sample.h"

#include <adwaita.h>

#define PEL_TYPE_IMU_VIEW (pel_imu_view_get_type ())
G_DECLARE_FINAL_TYPE (PelImuView, pel_imu_view, PEL, IMU_VIEW, GtkBox)

/* A reading that is no later than the last is ignored. Nothing is drawn until the next refresh. */
void pel_imu_view_add (PelImuView *self, int64_t time_ns, const PelImu *imu);
/* Without `is_current`, the figures give way to dashes. */
void pel_imu_view_refresh (PelImuView *self, bool is_current);
void pel_imu_view_clear (PelImuView *self);
