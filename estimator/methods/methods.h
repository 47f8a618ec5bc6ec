/* The rows of the method table. */
#pragma once

#include "estimator/estimator.h"

extern const PelMethod pel_method_vio;
extern const PelMethod pel_method_camera_centric;
extern const PelMethod pel_method_imu_only;
extern const PelMethod pel_method_ukf_slam;
extern const PelMethod pel_method_implicit_ekf;
extern const PelMethod pel_method_epipolar_ukf;
extern const PelMethod pel_method_inverse_depth_ukf;
extern const PelMethod pel_method_localize, pel_method_map;
