scenario: Terrain Flight
summary: Maps 2.4 km of hills from 300 m above them, with and without correction from GPS
group: Camera-Centric SLAM
duration_s: 80
seed: 1
path:
  kind: waypoints
  points_m: [[-1200, 0, 300], [-600, 120, 300], [0, -120, 300], [600, 120, 300], [1200, 0, 300]]
  attitude: coordinated
camera: {rate_hz: 10, resolution: [720, 480], field_of_view_deg: [60, 42], pitch_down_deg: 45}
imu: {rate_hz: 100, gyro_noise: 2e-4, accel_noise: 2e-3, gyro_walk: 2e-5, accel_walk: 3e-3,
      gyro_bias: 0.002, accel_bias: 0.05}
# For real ground, add “file: N00E010.hgt” to the terrain, and put the origin on its ground.
gps: {rate_hz: 1, noise_m: [1.5, 3], origin: [0.8, 10.5, 600]}
world:
  - {kind: terrain, count: 3000, low_m: [-1300, -700, 0], high_m: [2000, 700, 0]}
features: {noise_px: 1, count: 60}
priors:
  start: {}
rig:
  estimator: camera-centric
  parameters:
    q.start_gyro_bias: 0.002
    q.start_accel_bias: 0.05
    q.vibration: 0
    r.pixel_noise: 1
    inverse_depth.landmarks: 25
    inverse_depth.first_depth_m: 400
experiment:
  runs: 20
  metrics: [terrain]
  variants:
    - name: with GPS correction
    - name: without
      rig:
        parameters: {gps.correct_map: false}
  report: [map_height_rms_m, map_height_median_m, map_height_mean_m, map_error_m,
           position_error_m.final, position_nees.mean, nis.mean, resets]
  plots:
    - {title: Height error of the map, label: RMS (m), box: map_height_rms_m}
    - {title: Height error of the landmarks in view, label: RMS (m), over_time: [height_error_m]}
    - {title: Position error, label: m, over_time: [position_error_m]}
