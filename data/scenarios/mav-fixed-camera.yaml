scenario: Straight Flight, Fixed Camera
summary: Flies 200 m over thirty points, each of which is in view for a short time
group: Constraint against SLAM (Taylor et al.)
duration_s: 15
seed: 1
path:
  kind: line
  from_m: [0, -100, 100]
  to_m: [0, 100, 100]
  attitude: level
camera: {rate_hz: 10, resolution: [640, 480], field_of_view_deg: [60, 47], pitch_down_deg: 80}
# The paper gives no noise levels. Its biases are ten times a sample's noise, and a gyro bias of
# 0.3 rad/s gives the IMU-only column of its Table I.
imu: {rate_hz: 100, gyro_noise: 3e-3, accel_noise: 5e-3, gyro_bias: 0.3, accel_bias: 0.5}
world:
  - {kind: gaussian, count: 30, centre_m: [0, 20, 0], sigma_m: [20, 0, 20], spread_m: [0, 130, 0]}
features: {noise_px: 1}
priors:
  start: {}
rig:
  estimator: inverse-depth-ukf
  parameters:
    q.start_gyro_bias: 0.3
    q.start_accel_bias: 0.5
    q.vibration: 0
    r.pixel_noise: 1
    r.gate: 99.99
    vio.still_px: 0
    filter.restart: false
    epipolar.correct_speed: true
experiment:
  runs: 100
  variants:
    - name: SLAM
    - name: constraint 30
      rig: {estimator: epipolar-ukf}
    - name: constraint 120
      rig: {estimator: epipolar-ukf}
      world:
        - {kind: gaussian, count: 120, centre_m: [0, 20, 0], sigma_m: [20, 0, 20], spread_m: [0, 130, 0]}
    - name: IMU only
      rig: {estimator: imu-only}
  report:
    - position_error_m.final
    - attitude_error_deg.final
    - position_error_y_m.final
    - position_nees.mean
  plots:
    - {title: Final position error, label: m, log: true, box: position_error_m.final}
    - {title: Final attitude error, label: degrees, log: true, box: attitude_error_deg.final}
    - title: Final error to the north
      label: m
      box: position_error_y_m.final
      variants: [SLAM, constraint 30, constraint 120]
    - {title: Position error, label: m, log: true, over_time: [position_error_m], statistic: median}
