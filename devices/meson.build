devices_sources = files(
  'source.c',
)
subdir('simulator')

devices_deps = [
  estimator_dep,
  gio_dep,
  dependency('libturbojpeg', include_type: 'system'),
  dependency('spng', include_type: 'system'),
  dependency('yaml-0.1', include_type: 'system'),
]
devices_dep = declare_dependency(
  link_with: static_library('pelorus-devices', devices_sources, dependencies: devices_deps),
  dependencies: devices_deps,
)
