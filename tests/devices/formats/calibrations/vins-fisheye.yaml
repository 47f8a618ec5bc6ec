%YAML:1.0
model_type: KANNALA_BRANDT
image_width: 640
image_height: 480
projection_parameters: {k2: 0.01, k3: 0.02, k4: 0.03, k5: 0.04, mu: 300, mv: 300, u0: 320, v0: 240}
