devices_sources += files(
  'playlist.c',
  'rtp-encoder.c',
  'rtp-sender.c',
  'virtual-imu.c',
  'virtual-rig.c',
)
