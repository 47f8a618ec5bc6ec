scenario: Station Keeping
summary: Orbits five points four times at a height of 100 m, looking inwards
group: Forest Flight (Langelaan and Rock)
duration_s: 264
seed: 1
path: {kind: circle, centre_m: [0, 0, 100], radius_m: 200, speed_mps: 20, attitude: look_at, target_m: [0, 0, 0]}
camera: {rate_hz: 10, resolution: [640, 480], field_of_view_deg: [80, 64]}
# The paper gives no noise levels. These are those of a low-cost MEMS IMU.
imu:
  rate_hz: 50
  gyro_noise: 1e-3
  accel_noise: 1e-2
  gyro_walk: 2e-5
  accel_walk: 5e-4
  gyro_bias: 0.01
  accel_bias: 0.1
  accel_scale: 0.01
world:
  - {kind: gaussian, count: 5, centre_m: 0, sigma_m: [0, 0, 2], spread_m: [80, 80, 0]}
features: {noise_px: 1, bare: true}
priors:
  start: {position_sigma_m: 0.005, velocity_sigma_mps: 0.02, attitude_sigma_deg: 0.2865}
rig:
  estimator: ukf-slam
  parameters:
    q.start_gyro_bias: 0.01
    q.vibration: 0
    r.pixel_noise: 1
    r.gate: 99.9
    ukf_slam.height_m: 100
    ukf_slam.roughness_m: 2
experiment:
  runs: 100
  report: [position_error_m.mean, position_error_m.max, position_error_m.final, consistency_ratio,
           position_nees.mean, landmarks.final, resets]
  plots:
    - {title: Position error and σ, label: m, over_time: [position_error_m, position_sigma_m]}
