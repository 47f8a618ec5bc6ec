scenario: Consistency in the Hall
summary: Whether the errors of vio are as large as it says, on ideal features
group: Consistency Checks
duration_s: 30
features: {noise_px: 1, count: 100, loss: 0.01}
rig:
  estimator: vio
  parameters: {r.pixel_noise: 1}
experiment:
  runs: 20
  settle_s: 5
  variants:
    - name: with landmarks
    - name: no landmarks
      rig:
        parameters: {vio.landmarks: 0}
  report: [position_error_m.rms, attitude_error_deg.rms, error_percent.final, position_nees.mean,
           attitude_nees.mean, nis.mean]
  plots:
    - {title: Position NEES, label: NEES per degree of freedom, over_time: [position_nees]}
    - {title: Attitude NEES, label: NEES per degree of freedom, over_time: [attitude_nees]}
    - title: Position error and σ
      label: RMS over runs (m)
      over_time: [position_error_m, position_sigma_m]
      statistic: rms
    - {title: Final position error, label: Error (m), box: position_error_m.final}
