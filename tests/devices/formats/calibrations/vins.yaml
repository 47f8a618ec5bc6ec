%YAML:1.0
---
model_type: PINHOLE
image_width: 640
image_height: 480
distortion_parameters: {k1: -0.25, k2: 0.05, p1: 0.001, p2: -0.002}
projection_parameters: {fx: 400, fy: 410, cx: 322, cy: 238}
estimate_extrinsic: 0
extrinsicRotation: !!opencv-matrix
   rows: 3
   cols: 3
   data: [0, 0, 1, -1, 0, 0, 0, -1, 0]
extrinsicTranslation: !!opencv-matrix
   rows: 3
   cols: 1
   data: [0.1, 0.2, 0.3]
td: 0.004
rolling_shutter: 0
