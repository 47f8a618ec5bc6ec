estimator_sources = files(
  'chroma.c',
  'estimate.c',
  'estimator.c',
  'image.c',
  'likelihood.c',
  'params.c',
  'series.c',
  'settings.c',
  'snapshot.c',
  'target.c',
  'text.c',
  'aircraft/aircraft.c',
  'camera/camera.c',
  'math/dense.c',
  'math/geodesy.c',
  'math/random.c',
  'math/rotation.c',
  'math/stats.c',
)
estimator_kernel_libraries = [] # built for one instruction set, and chosen at run time
subdir('calibration')
subdir('diagnosis')
subdir('evaluation')
subdir('filter')
subdir('methods')
subdir('vision')

estimator_deps = [
  glib_dep,
  math_dep,
  dependency('apriltag', include_type: 'system'),
  dependency('threads'),
  dependency('lapacke', include_type: 'system'),
  dependency('openblas', include_type: 'system'),
]
estimator_dep = declare_dependency(
  link_with: static_library('pelorus-estimator', estimator_sources,
    include_directories: root_include,
    dependencies: estimator_deps,
    link_whole: estimator_kernel_libraries,
  ),
  include_directories: root_include,
  dependencies: estimator_deps,
)
