estimator_sources += files(
  'imu-only.c',
  'methods.c',
  'unscented/core.c',
  'unscented/epipolar.c',
  'unscented/inverse-depth.c',
  'unscented/ray-landmark.c',
  'vio/start.c',
  'vio/state.c',
  'vio/tracks.c',
  'vio/update.c',
  'vio/vio.c',
)
