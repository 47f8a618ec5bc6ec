estimator_sources += files(
  'blobs.c',
  'detector.c',
  'front-end.c',
  'gyro-log.c',
  'kernels-avx2.c',
  'kernels.c',
  'prediction.c',
  'pyramid.c',
  'template.c',
  'tracker.c',
  'two-view.c',
)
