scenario: Epipolar Altitude Bias
summary: One second at a height of 100 m, in which the plain constraint sinks towards its points
group: Constraint against SLAM (Taylor et al.)
duration_s: 1
seed: 1
# The first second of the straight flight. A circle this wide is a line whose speed can be swept.
path:
  kind: circle
  centre_m: [-100000, -100, 100]
  radius_m: 100000
  speed_mps: 10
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
experiment:
  runs: 100
  variants:
    - name: sine removed
    - name: unmodified
      rig: {parameters: {epipolar.remove_sine: false}}
  sweep:
    keys: [path/speed_mps]
    values: [1, 2, 5, 10, 20, 50]
    label: Speed in m/s, or ten times the baseline in m
  report: [position_error_z_m.final]
  plots:
    - {title: Height error after 1 s, label: m, sweep: [position_error_z_m.final], statistic: mean}
