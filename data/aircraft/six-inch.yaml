# A plausible flying wing of six inches. It is NOT the vehicle of Webb et al., whose NASA Langley
# tables are not in their paper: only the span, the mass, the three pressures and the trim
# (37 ft/s at 5.5°) are theirs. The rest is made up, and typical of such wings.
mass_kg: 0.0544
span_m: 0.1524
chord_m: 0.084
area_m2: 0.0128
trim_speed_mps: 11.278
inertia_kgm2: [3.0e-5, 6.0e-5, 8.0e-5, 5.0e-6]  # xx, yy, zz, xz
pressures_pa: [47.9, 76.6, 95.8]
# One number, or one for each dynamic pressure. Axes: x forward, y right, z down.
# Per radian, and per unit of p b / 2V, q c / 2V and r b / 2V. An absent one is zero.
coefficients:
  lift_zero: [0.26, 0.277, 0.285]
  lift_alpha: [2.8, 2.6, 2.5]
  lift_elevator: [0.65, 0.6, 0.55]
  drag_zero: [0.065, 0.055, 0.052]
  drag_induced: 0.22  # times the square of the lift coefficient
  side_beta: [-0.55, -0.5, -0.47]
  roll_beta: [-0.068, -0.06, -0.056]
  roll_p: -0.3
  roll_r: 0.08
  roll_aileron: [0.115, 0.1, 0.09]
  pitch_zero: [0.034, 0.0286, 0.027]
  pitch_alpha: [-0.33, -0.3, -0.285]
  pitch_q: -2.0
  pitch_elevator: [-0.39, -0.35, -0.32]
  yaw_beta: [0.11, 0.1, 0.095]
  yaw_p: -0.03
  yaw_r: -0.25
  yaw_aileron: -0.005
