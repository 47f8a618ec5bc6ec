scenario: Forest Exploration
summary: Flies 600 m through trees that it never sees again
group: Forest Flight (Langelaan and Rock)
duration_s: 60
seed: 1
path: {kind: line, from_m: [0, 0, 5], to_m: [600, 0, 5], attitude: level}
camera: {rate_hz: 10, resolution: [640, 480], field_of_view_deg: [80, 64], pitch_down_deg: 20}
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
  - {kind: gaussian, count: 680, centre_m: [300, 0, 0], sigma_m: [0, 0, 0.3], spread_m: [340, 40, 0]}
features: {noise_px: 1, bare: true, range_m: 40}
priors:
  start: {position_sigma_m: 0.005, velocity_sigma_mps: 0.02, attitude_sigma_deg: 0.2865}
rig:
  estimator: ukf-slam
  parameters:
    q.start_gyro_bias: 0.01
    q.vibration: 0
    r.pixel_noise: 1
    r.gate: 99.9
    ukf_slam.height_m: 5
    ukf_slam.landmarks: 30
experiment:
  runs: 100
  variants:
    - name: straight
    - name: arc
      path: {kind: circle, centre_m: [0, 0, 5], radius_m: 120, speed_mps: 10, attitude: level}
      world:
        - {kind: ring, count: 377, radius_m: [80, 160], height_m: [-0.52, 0.52]}
  report: [error_percent.mean, error_percent.final, consistency_ratio, position_error_m.final,
           position_nees.mean, resets]
  plots:
    - {title: Position error and σ, label: m, over_time: [position_error_m, position_sigma_m]}
    - {title: Error as a share of the distance, label: per cent, over_time: [error_percent]}
