devices_sources += files(
  'clock-fit.c',
  'connection.c',
  'detect.c',
  'interrupt.c',
  'link.c',
  'network.c',
  'ports.c',
  'sensor.c',
  'serial.c',
  'stamper.c',
)
