estimator_sources += files(
  'anchored-point.c',
  'association.c',
  'factor.c',
  'health.c',
  'imu-buffer.c',
  'inertial.c',
  'kalman.c',
  'kalman-inertial.c',
  'keyframe.c',
  'row-kernels.c',
  'sighting.c',
  'stillness.c',
  'window.c',
  'start/adjustment.c',
  'start/first-guess.c',
  'start/moving-start.c',
  'start/pose-search.c',
  'start/starter.c',
  'start/watch.c',
)

if host_machine.cpu_family() == 'x86_64'
  estimator_kernel_libraries += static_library('row-kernels-avx2', 'row-kernels.c',
    c_args: ['-DPEL_BUILD_AVX2', '-mavx2', '-mfma', '-O3'], # they need their loops unrolled
    include_directories: root_include,
  )
endif
