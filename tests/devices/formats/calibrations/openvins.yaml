%YAML:1.0 # for OpenCV
cam0:
  T_imu_cam:
    - [0, 0, 1, 0.1]
    - [-1, 0, 0, 0.2]
    - [0, -1, 0, 0.3]
    - [0, 0, 0, 1]
  camera_model: pinhole
  distortion_coeffs: [-0.25,0.05,0.001,-2e-03]
  distortion_model: radtan
  intrinsics: [400, 410, 322, 238]
  resolution: [640, 480]
  timeshift_cam_imu: 0.004
