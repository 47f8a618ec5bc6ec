/* The rows of the method table. */
#pragma once

#include "estimator/estimator.h"

extern const PelMethod pel_method_vio;
extern const PelMethod pel_method_imu_only;
