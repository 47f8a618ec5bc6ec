estimator_sources += files(
  'aprilgrid.c',
  'capture.c',
  'chessboard.c',
  'detect.c',
  'homography.c',
  'lens-fit.c',
  'pose.c',
  'rectangle.c',
  'saddles.c',
  'surface.c',
  'undistort.c',
)
