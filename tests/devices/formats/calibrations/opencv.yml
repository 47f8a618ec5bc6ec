%YAML:1.0
image_width: 640
image_height: 480
camera_matrix: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [ 400., 0., 322., 0., 410., 238., 0., 0., 1. ]
distortion_coefficients: !!opencv-matrix
   rows: 14
   cols: 1
   dt: d
   data: [ -0.25, 0.05, 1.e-03, -2.e-03, 0., 0., 0., 0., 0., 0., 0., 0., 0., 0. ]
