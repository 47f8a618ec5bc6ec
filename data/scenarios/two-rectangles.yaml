scenario: Two Rectangles
summary: Localises on eight known corners, on the floor and on a wall, from rendered images
group: Wu and Johnson
duration_s: 15
# Held by hand 3 ft from the target.
path:
  kind: hover
  position_m: [0, 0, 0.9144]
  roll_pitch_yaw_deg: [0, 90, 0]
  start_s: 0.5
  sway:
    - {position_m: [0.08, 0.08, 0.08], period_s: [4.1, 5.3, 6.7], random_phase: true}
    - {attitude_deg: [8, 3, 3], period_s: [5.9, 3.7, 4.7], random_phase: true}
camera: {rate_hz: 30, resolution: [640, 480], field_of_view_deg: [50, 38.55]}
imu: {rate_hz: 100, gyro_noise: 1e-3, accel_noise: 3e-3, gyro_walk: 4e-5, accel_walk: 1e-3,
      gyro_bias: 0.003, accel_bias: 0.05}
world:
  - {kind: rectangle, centre_m: [0, -0.14, 0], size_m: [0.1143, 0.1778]}
  - {kind: rectangle, centre_m: [0, 0.14, 0], size_m: [0.1143, 0.1778]}
priors:
  points: {}
rig:
  estimator: localize
  parameters: {corners.detector: harris, r.pixel_noise: 1, r.gate: 99, r.heading_noise_deg: 1}
experiment:
  runs: 5
  settle_s: 1
  variants:
    - name: floor
    - name: floor without biases
      rig:
        parameters: {localize.biases: off, q.noise_factor: 5}
    - name: wall
      path: &facing {position_m: [-0.9144, 0, 1], roll_pitch_yaw_deg: [0, 0, 0]}
      world: &wall
        - {kind: rectangle, centre_m: [0, -0.14, 1], size_m: [0.1143, 0.1778], roll_pitch_yaw_deg: [0, -90, 0]}
        - {kind: rectangle, centre_m: [0, 0.14, 1], size_m: [0.1143, 0.1778], roll_pitch_yaw_deg: [0, -90, 0]}
    - name: wall with magnetometer
      path: *facing
      world: *wall
      magnetometer: {rate_hz: 100, noise_tesla: 3.5e-7}
      rig:
        parameters: {localize.magnetometer: known}
  report: [position_error_m.rms, attitude_error_deg.rms, attitude_error_z_deg.rms, position_nees.mean,
           pose_share]
  plots:
    - {title: Position error, label: RMS over runs (m), over_time: [position_error_m], statistic: rms}
    - {title: Attitude error, label: RMS over runs (°), over_time: [attitude_error_deg], statistic: rms}
