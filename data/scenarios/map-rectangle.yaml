scenario: Mapping a Rectangle
summary: Finds the corners of a 28×22 in rectangle from a known pose, from rendered images
group: Wu and Johnson
duration_s: 12
# Small, quick motions at a steady height.
path:
  kind: hover
  position_m: [0, 0, 1.6]
  roll_pitch_yaw_deg: [0, 90, 90]
  sway:
    - {position_m: [0.18, 0.12, 0.03], period_s: [2.3, 3.1, 4.3], random_phase: true}
    - {attitude_deg: [6, 2, 2], period_s: [3.7, 2.9, 1.9], random_phase: true}
camera: {rate_hz: 30, resolution: [640, 480], field_of_view_deg: [50, 38.55]}
pose: {rate_hz: 100, noise_m: 0.001, noise_deg: 0.05}
world:
  - {kind: rectangle, centre_m: [0, 0, 0], size_m: [0.7112, 0.5588]}
priors:
  points:
    guesses_m: [[-0.416, -0.356, 0], [0.416, -0.356, 0], [0.416, 0.356, 0], [-0.416, 0.356, 0]]
    sigma_m: 0.1
rig:
  estimator: map
  parameters: {corners.detector: harris, r.pixel_noise: 1, r.gate: 99, map.new_points: off}
experiment:
  runs: 5
  metrics: [survey]
  variants:
    - name: from guesses
    - name: from detections
      priors: ~
      rig:
        parameters: {map.new_points: on}
    - name: hand-over at 6 s
      pose: {span_s: [0, 6]}
  report: [width_in.final, height_in.final, side_error_percent.final, position_error_m.rms]
  plots:
    - {title: Sides, label: Length (in), over_time: [width_in, height_in]}
    - {title: Worst side, label: Error (%), over_time: [side_error_percent], log: true}
