estimator_sources = files(
  'estimate.c',
  'estimator.c',
  'image.c',
  'params.c',
  'series.c',
  'settings.c',
  'snapshot.c',
  'text.c',
  'camera/camera.c',
  'math/random.c',
  'math/rotation.c',
  'math/stats.c',
)
subdir('evaluation')
subdir('methods')
subdir('vision')

estimator_deps = [
  glib_dep,
  math_dep,
  dependency('lapacke', include_type: 'system'),
  dependency('openblas', include_type: 'system'),
]
estimator_dep = declare_dependency(
  link_with: static_library('pelorus-estimator', estimator_sources,
    include_directories: root_include,
    dependencies: estimator_deps,
  ),
  include_directories: root_include,
  dependencies: estimator_deps,
)
