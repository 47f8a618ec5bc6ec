sensor_type: camera
T_BS:
  cols: 4
  rows: 4
  data: [0, 0, 1, 0.1, -1, 0, 0, 0.2, 0, -1, 0, 0.3, 0, 0, 0, 1]
resolution: [640, 480]
camera_model: pinhole
intrinsics: [400, 410, 322, 238]
distortion_model: radial-tangential
distortion_coefficients: [-0.25, 0.05, 0.001, -0.002]
