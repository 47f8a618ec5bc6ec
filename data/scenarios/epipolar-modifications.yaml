scenario: Epipolar Modifications
summary: The constraint filter on a straight flight, with and without its two remedies
group: Constraint against SLAM (Taylor et al.)
duration_s: 15
seed: 1
path:
  kind: line
  from_m: [0, -100, 100]
  to_m: [0, 100, 100]
  attitude: look_at
  target_m: [0, 0, 0]
  image_up: travel
camera: {rate_hz: 10, resolution: [640, 480], field_of_view_deg: [60, 47]}
# The paper gives no noise levels. Its biases are ten times a sample's noise, and a gyro bias of
# 0.3 rad/s gives the IMU-only column of its Table I.
imu: {rate_hz: 100, gyro_noise: 3e-3, accel_noise: 5e-3, gyro_bias: 0.3, accel_bias: 0.5}
world:
  - {kind: gaussian, count: 10, centre_m: 0, sigma_m: 20}
features: {noise_px: 1}
priors:
  start: {}
rig:
  estimator: epipolar-ukf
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
    - name: speed corrected
    - name: sine removed
      rig: {parameters: {epipolar.correct_speed: false}}
    - name: unmodified
      rig: {parameters: {epipolar.correct_speed: false, epipolar.remove_sine: false}}
    - name: IMU only
      rig: {estimator: imu-only}
  report:
    - position_error_y_m.final
    - position_error_x_m.final
    - position_error_z_m.final
    - position_error_m.final
  plots:
    - {title: Final error along the track, label: m, box: position_error_y_m.final}
    - {title: Final error across the track, label: m, box: position_error_x_m.final}
    - {title: Final error in height, label: m, box: position_error_z_m.final}
