scenario: A Wrong Field of View
summary: Maps one point with a 50° vertical field of view that is believed to be 47°
group: Wu and Johnson
duration_s: 126
# Facing north, twice round a circle of 10 ft at 1 ft/s. The point is 30 ft ahead.
path:
  kind: circle
  centre_m: [0, 0, 0]
  radius_m: 3.048
  speed_mps: 0.3048
  normal: [0, 1, 0]
  roll_pitch_yaw_deg: [0, 0, 90]
camera: {rate_hz: 10, resolution: [480, 480], field_of_view_deg: [50, 50]}
imu: {rate_hz: 20, hidden: true}
pose: {rate_hz: 10, noise_m: 0.001, noise_deg: 0.05}
world:
  - {kind: list, points_m: [[0.6096, 9.144, -0.6096]], ball_radius_m: 0.1}
features: {noise_px: 1, bare: true}
priors:
  points: {error_m: [1.524, 1.524, -1.524], sigma_m: 1.524}
# The gate is wide enough to keep the point when the lens is wrong.
rig:
  estimator: map
  parameters: {r.pixel_noise: 5, r.gate: 99.99, map.new_points: off}
experiment:
  runs: 20
  metrics: [survey]
  variants:
    - name: known
    - name: wrong
      rig:
        parameters: {camera.fov_v_deg: 47}
    - name: estimated
      rig:
        parameters: {camera.fov_v_deg: 47, camera.estimate_fov: vertical}
    - name: both estimated
      rig:
        parameters: {camera.fov_v_deg: 47, camera.estimate_fov: both}
  report: [landmark_error_m.final, landmark_sigma_m.final, fov_h_deg.final, fov_v_deg.final]
  plots:
    - {title: Error of the point, label: Error (m), over_time: [landmark_error_m], log: true}
    - {title: Vertical field of view, label: Angle (°), over_time: [fov_v_deg]}
