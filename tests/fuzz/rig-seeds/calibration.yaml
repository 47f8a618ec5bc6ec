version: 1
camera:
  resolution: [752, 480]
  lens: radtan
  intrinsics: [460.0, 459.0, 367.0, 248.0]
  distortion: [-0.28, 0.07, 0.0002, 0.00002]
  mounting:
    roll_pitch_yaw_deg: [-90, 0, -90]   # looks along the IMU's x, with the IMU's z up
    position_m: [0.05, 0, 0.02]
  time_offset_s: 0.004
imu:
  gyro_noise: 2e-4
  accel_noise: 2e-3
estimator: vio
parameters:
  r.pixel_noise: 1.5
