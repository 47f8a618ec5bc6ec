targets:
  - target: rectangle:28x22in
    position_m: [1.5, 0, 0.25]
    roll_pitch_yaw_deg: [0, 90, 0]
  - chessboard:9x6:0.025
