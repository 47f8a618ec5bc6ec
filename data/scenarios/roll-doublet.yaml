scenario: Roll Doublet
summary: A six-inch aircraft finds its state without an IMU, from a badly wrong start
group: Implicit EKF (Webb et al.)
duration_s: 30
seed: 1
path:
  kind: aircraft
  aircraft: six-inch  # plausible, but not the paper's, whose tables are not published in it
  from_m: [0, 0, 60]
  # Seconds; then thrust (N), elevator and aileron (rad) from trim. As in the paper, it rolls some 30°
  # each way, and ends in a slower trim.
  controls: &controls
    - [5, 0, 0, 0]
    - [6.5, 0, 0, 0.009]
    - [8, 0, 0, 0]
    - [10, 0.005, -0.01, -0.0125]
    - [12, 0.01, -0.02, 0]
    - [13.5, 0.01, -0.03, 0.005]
    - [15, 0.01, -0.05, 0]
camera: {rate_hz: 10, resolution: [640, 480], field_of_view_deg: [60, 47], pitch_down_deg: 60}
imu: {rate_hz: 50, hidden: true}
world:
  - {kind: box, count: 1000, low_m: [-20, -220, 0], high_m: [420, 150, 30]}
features: {noise_px: 1, count: 43, range_m: 150}
rig:
  estimator: implicit-ekf
  known:
    aircraft: six-inch
    controls: *controls
    # The paper's wrong state, on our axes: 27 ft/s; sideslip, angle of attack and pitch of 28.65°;
    # a roll of 57.3°; and p, q, r of 1, -1 and 0.5 rad/s.
    start:
      position_m: [0, 0, 60]
      roll_pitch_yaw_deg: [57.3, -28.65, 0]
      velocity_mps: [8.051, 0.782, -1.517]
      rates_radps: [1, 1, -0.5]
  parameters:
    implicit.model: nonlinear
    implicit.steady_step: true
    q.velocity_walk: 0.15
    q.rate_walk: 0.1
    r.pixel_noise: 1
    r.gate: 99.9
    filter.restart: false
experiment:
  runs: 20
  metrics: [flight]
  variants:
    - name: nonlinear
    - name: linear
      rig: {parameters: {implicit.model: linear}}
    - name: random walk
      rig: {parameters: {implicit.model: random-walk}}
    - name: linear with zeroed partials
      rig: {parameters: {implicit.model: linear, implicit.correct_direction: false}}
    - name: linear with two poses
      rig: {parameters: {implicit.model: linear, implicit.steady_step: false}}
    - name: linear without corners
      rig: {parameters: {implicit.model: linear}}
      features: {count: 0}
  report:
    - rate_recovery_s
    - settled_rate_error_dps.rms
    - roll_error_deg.rms
    - pitch_error_deg.rms
    - speed_error_mps.rms
  plots:
    - {title: Time to recover the rates, label: s, box: rate_recovery_s}
    - {title: Rate error, label: °/s, log: true, over_time: [rate_error_dps], statistic: rms}
    - {title: Roll rate, label: °/s, over_time: [p_dps, true_p_dps], variants: [linear]}
    - {title: Roll, label: degrees, over_time: [roll_deg, true_roll_deg], variants: [linear]}
    - {title: Pitch error, label: degrees, over_time: [pitch_error_deg]}
    - {title: Speed error, label: m/s, over_time: [speed_error_mps]}
