protocols_sources = files(
  'driver.c',
  'emulator.c',
  'framer.c',
  'mavlink/emulator.c',
  'mavlink/frame.c',
  'mavlink/mavlink.c',
  'mavlink/messages.c',
  'options.c',
  'protocol.c',
)
devices_sources += protocols_sources
