imu0:
  gyroscope_noise_density: 0.001
  accelerometer_noise_density: 0.002
  gyroscope_random_walk: 0.003
  accelerometer_random_walk: 0.004
  time_offset: 0.0
  Tg: [[0, 0, 0], [0, 0, 0], [0, 0, 0]]
  gyroscopes:
    M: [[1.0, 0, 0], [0, 1, 0], [0, 0, 1]]
