tuning_sources = files(
  'course.c',
  'crew.c',
  'fit-error.c',
  'fit-likelihood.c',
  'jobs.c',
  'lap.c',
  'reference.c',
  'sweep-axis.c',
  'sweep-figure.c',
  'sweep-file.c',
  'sweep.c',
  'tune-text.c',
  'tune.c',
)
tuning_deps = [session_dep, dependency('cairo-svg', include_type: 'system')]
tuning_dep = declare_dependency(
  link_with: static_library('pelorus-tuning', tuning_sources, dependencies: tuning_deps),
  dependencies: tuning_deps,
)
