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
  'formats/map-file.c',
  'formats/ply-file.c',
  'formats/results.c',
  'formats/rig-devices.c',
  'formats/rig-file.c',
  'formats/rig-priors.c',
  'formats/stamp.c',
  'formats/table.c',
  'formats/text-reader.c',
  'formats/yaml-file.c',
  'formats/yaml-write.c',
  'live/live.c',
  'live/merge.c',
  'recordings/euroc-sensors.c',
  'recordings/euroc.c',
  'recordings/mcap-block.c',
  'recordings/mcap-cursor.c',
  'recordings/mcap-reader.c',
  'recordings/mcap-source.c',
  'recordings/mcap-stream.c',
  'recordings/mcap-topics.c',
  'recordings/mcap-writer.c',
  'recordings/recorder.c',
  'recordings/recording-format.c',
  'recordings/recording-writer.c',
  'recordings/ros-decode.c',
  'recordings/ros-encode.c',
  'recordings/ros-schemas.c',
  'recordings/sample-log.c',
  'recordings/tally.c',
)
subdir('protocols')
subdir('links')
subdir('camera')
subdir('simulator')
subdir('virtual')

devices_deps = [
  estimator_dep,
  gio_dep,
  gstreamer_deps,
  dependency('threads'),
  dependency('libserialport', include_type: 'system'),
  dependency('libturbojpeg', include_type: 'system'),
  dependency('liblz4', include_type: 'system'),
  dependency('libzstd', include_type: 'system'),
  dependency('zlib', include_type: 'system'),
  dependency('spng', include_type: 'system'),
  dependency('yaml-0.1', include_type: 'system'),
]
devices_dep = declare_dependency(
  link_with: static_library('pelorus-devices', devices_sources, dependencies: devices_deps),
  dependencies: devices_deps,
)
