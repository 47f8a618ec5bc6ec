camera: {device: video0, mode: mjpeg 1280x720 30}
imu:
  protocol: text
  port: ttyUSB0
  baud: 9600
  options: {columns: "t, ax"}
sensors:
  - {protocol: vicon, port: a, pose: input}
odometry: {send: on, port: b}
known:
  target: rectangle:1x2
  aircraft: six-inch
  start: {position_m: [1,5; 2; 3]}
