devices_sources += files(
  'camera-address.c',
  'camera-caps.c',
  'camera-device.c',
  'camera-faults.c',
  'camera-input.c',
  'camera-list.c',
  'camera-mode.c',
  'camera-stream.c',
  'frame-meter.c',
  'grey-frame.c',
  'gstreamer.c',
  'rtp-log.c',
)

gstreamer_deps = []
foreach name : ['gstreamer', 'gstreamer-app', 'gstreamer-rtp', 'gstreamer-video']
  gstreamer_deps += dependency(name + '-1.0', version: '>= 1.22', include_type: 'system')
endforeach
