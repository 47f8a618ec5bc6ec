estimator_sources += files(
  'factor.c',
  'imu-buffer.c',
  'inertial.c',
  'row-kernels.c',
)

if host_machine.cpu_family() == 'x86_64'
  estimator_kernel_libraries += static_library('row-kernels-avx2', 'row-kernels.c',
    c_args: ['-DPEL_BUILD_AVX2', '-mavx2', '-mfma'],
    include_directories: root_include,
  )
endif
