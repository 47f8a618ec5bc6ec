/* Turns images into corner tracks. It never reads the filter: its output depends only on the
 * images, the gyro, the untuned calibration and the parameters marked `affects_front_end`. */
#pragma once

#include "estimator/feature.h"
#include "estimator/sample.h"
#include "estimator/settings.h"

typedef struct PelFrontEnd PelFrontEnd;

PelFrontEnd *pel_front_end_new (const PelSettings *settings);
void pel_front_end_free (PelFrontEnd *front_end);

/* New settings act from the next frame; tracks survive. */
void pel_front_end_configure (PelFrontEnd *front_end, const PelSettings *settings);
/* Times must rise. */
void pel_front_end_add_imu (PelFrontEnd *front_end, int64_t time_ns, const PelImu *imu);
/* Add IMU samples up to time_ns plus the calibration's time offset first, if there are any.
 * The result is valid until the next call. */
const PelFeatures *pel_front_end_process (PelFrontEnd *front_end, int64_t time_ns,
                                          const PelImage *image);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelFrontEnd, pel_front_end_free)
