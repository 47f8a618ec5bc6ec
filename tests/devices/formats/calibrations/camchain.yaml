cam0:
  T_cam_imu:
  - [0.0, -1.0, 0.0, 0.2]
  - [0.0, 0.0, -1.0, 0.3]
  - [1.0, 0.0, 0.0, -0.1]
  - [0.0, 0.0, 0.0, 1.0]
  camera_model: pinhole
  distortion_coeffs: [-0.25, 0.05, 0.001, -0.002]
  distortion_model: radtan
  intrinsics: [400.0, 410.0, 322.0, 238.0]
  resolution: [640, 480]
  timeshift_cam_imu: 0.004
cam1:
  T_cn_cnm1:
  - [1.0, 0.0, 0.0, -0.5]
  - [0.0, 1.0, 0.0, 0.0]
  - [0.0, 0.0, 1.0, 0.0]
  - [0.0, 0.0, 0.0, 1.0]
  camera_model: pinhole
  distortion_coeffs: [0.01, 0.02, 0.03, 0.04]
  distortion_model: equidistant
  intrinsics: [300.0, 300.0, 320.0, 240.0]
  resolution: [640, 480]
