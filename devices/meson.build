devices_sources = files(
  'device.c',
  'location.c',
  'open.c',
  'source.c',
  'threads.c',
  'formats/aircraft-file.c',
  'formats/atomic-file.c',
  'formats/calibration-yaml.c',
  'formats/error.c',
  'formats/fields.c',
  'formats/foreign-kalibr.c',
  'formats/foreign-opencv.c',
  'formats/foreign-rig.c',
  'formats/foreign-vins.c',
  'formats/image-file.c',
  'formats/map-file.c',
  'formats/opencv-xml.c',
  'formats/ply-file.c',
  'formats/lens-export.c',
  'formats/results.c',
  'formats/rig-devices.c',
  'formats/rig-file.c',
  'formats/rig-layers.c',
  'formats/rig-priors.c',
  'formats/stamp.c',
  'formats/table.c',
  'formats/target-pdf.c',
  'formats/text-reader.c',
  'formats/yaml-file.c',
  'formats/yaml-numbers.c',
  'formats/yaml-text.c',
  'formats/yaml-write.c',
  'live/live.c',
  'live/merge.c',
  'terrain/elevation.c',
  'terrain/geotiff.c',
  'terrain/srtm.c',
)
devices_sources += import('gnome').compile_resources('aircraft-resource',
  '../data/aircraft/aircraft.gresource.xml',
  source_dir: '../data/aircraft',
  c_name: 'pel_aircraft',
)
subdir('protocols')
subdir('links')
subdir('camera')
subdir('recordings')
subdir('simulator')
subdir('virtual')

devices_deps = [
  estimator_dep,
  gio_dep,
  gstreamer_deps,
  dependency('threads'),
  dependency('cairo-pdf', include_type: 'system'),
  dependency('libserialport', include_type: 'system'),
  dependency('libturbojpeg', include_type: 'system'),
  dependency('liblz4', include_type: 'system'),
  dependency('libzstd', include_type: 'system'),
  cc.find_library('bz2', has_headers: 'bzlib.h'),
  dependency('sqlite3', include_type: 'system'),
  cc.find_library('geotiff', has_headers: 'geotiff/xtiffio.h'),
  dependency('libtiff-4', include_type: 'system'),
  dependency('proj', include_type: 'system'),
  dependency('zlib', include_type: 'system'),
  dependency('spng', include_type: 'system'),
  dependency('yaml-0.1', include_type: 'system'),
]
devices_dep = declare_dependency(
  link_with: static_library('pelorus-devices', devices_sources, dependencies: devices_deps),
  dependencies: devices_deps,
)
