# One entry a target: its name, its source, and any compiler arguments.
fuzz_targets = {'image': ['fuzz-image.c']}
foreach name : ['mcap', 'ros1', 'sqlite', 'sensor-log']
  fuzz_targets += {name: ['fuzz-recording.c']}
endforeach
foreach name : ['crossbow', 'gx1', 'mavlink', 'mip', 'nmea', 'text', 'vicon', 'witmotion']
  fuzz_targets += {name: ['fuzz-protocol.c', '-DFUZZ_PROTOCOL="@0@"'.format(name)]}
endforeach
foreach name : [
  'aircraft', 'calibration', 'elevation', 'imu-log', 'map', 'rig', 'scenario', 'table', 'target', 'truth',
]
  fuzz_targets += {name: ['fuzz-file.c', '-DFUZZ_READER="@0@"'.format(name)]}
endforeach

fuzzers = []
foreach name, entry : fuzz_targets
  arguments = {'sources': entry[0], 'c_args': entry.get(1, []), 'dependencies': devices_dep}
  if get_option('fuzz')
    fuzzers += executable('fuzz-' + name, link_args: '-fsanitize=fuzzer', kwargs: arguments)
  else # only compiled, so that it stays up to date and can be linted
    fuzzers += static_library('fuzz-' + name, kwargs: arguments)
  endif
endforeach
alias_target('fuzzers', fuzzers)
