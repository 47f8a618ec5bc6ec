%YAML:1.0
imu: 1
cam0_calib: "vins.yaml"
cam1_calib: "vins-fisheye.yaml"
body_T_cam0: !!opencv-matrix
   data: [0, 0, 1, 0.1, -1, 0, 0, 0.2, 0, -1, 0, 0.3, 0, 0, 0, 1]
body_T_cam1: !!opencv-matrix
   data: [0, 0, 1, 0.1, -1, 0, 0, -0.3, 0, -1, 0, 0.3, 0, 0, 0, 1]
td: 0.004
