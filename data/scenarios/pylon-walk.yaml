scenario: Pylon Walk
summary: Rests for 20 s, and is then carried 8 m among orange markers that it finds by their colour
group: Forest Flight (Langelaan and Rock)
duration_s: 32
seed: 1
path:
  kind: bezier
  points_m: [[0, 0, 1], [3, 0, 1], [5, 0.5, 1], [7.3, 2.7, 1]]
  attitude: level
  start_s: 21
  stop_s: 30
camera: {rate_hz: 10, resolution: [640, 480], field_of_view_deg: [60, 47], pitch_down_deg: 15}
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
  - kind: list
    ball_radius_m: 0.06
    colour: [255, 100, 0]
    points_m: [[3, -0.8, 0], [3.6, 1, 0], [4.8, -0.4, 0], [5.4, 2, 0], [6.4, 0.2, 0], [7.2, 1.6, 0],
               [7.8, 3.8, 0], [8.8, 2.4, 0], [9.4, 5.6, 0], [9.8, 4.2, 0], [11, 4.6, 0], [10.8, 6.4, 0]]
rig:
  estimator: ukf-slam
  parameters:
    corners.detector: blobs
    blobs.hue_deg: 23
    blobs.chroma: 120
    r.pixel_noise: 1
    r.gate: 99.9
    ukf_slam.height_m: 1
    ukf_slam.roughness_m: 0.05
    ukf_slam.still_s: 20
experiment:
  runs: 20
  report: [error_percent.final, position_error_m.final, position_sigma_m.final, distance_m,
           map_error_m, landmarks.final, resets]
  plots:
    - {title: Position error and σ, label: m, over_time: [position_error_m, position_sigma_m]}
