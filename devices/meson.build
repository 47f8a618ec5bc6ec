devices_sources = files(
  'device.c',
  'open.c',
  'source.c',
  'threads.c',
  'formats/atomic-file.c',
  'formats/calibration-yaml.c',
  'formats/error.c',
  'formats/fields.c',
  'formats/image-file.c',
  'formats/results.c',
  'formats/rig-devices.c',
  'formats/rig-file.c',
  'formats/stamp.c',
  'formats/table.c',
  'formats/text-reader.c',
  'formats/yaml-file.c',
  'recordings/euroc-sensors.c',
  'recordings/euroc.c',
  'recordings/sample-log.c',
  'recordings/tally.c',
)
subdir('simulator')

devices_deps = [
  estimator_dep,
  gio_dep,
  dependency('threads'),
  dependency('libturbojpeg', include_type: 'system'),
  dependency('spng', include_type: 'system'),
  dependency('yaml-0.1', include_type: 'system'),
]
devices_dep = declare_dependency(
  link_with: static_library('pelorus-devices', devices_sources, dependencies: devices_deps),
  dependencies: devices_deps,
)
