estimator_sources += files(
  'allan.c',
  'findings.c',
  'image-turn.c',
  'image-watch.c',
  'imu-watch.c',
  'motion.c',
  'rehearsal.c',
  'rig-check.c',
  'turn-fit.c',
)
