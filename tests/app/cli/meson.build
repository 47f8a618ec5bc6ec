test('cli',
  executable('test-cli', 'test-cli.c',
    c_args: [
      '-DCLI_PATH="@0@"'.format(pelorus_cli.full_path()),
      '-DDOCS_PATH="@0@"'.format(meson.project_source_root() / 'docs'),
    ],
    dependencies: [session_dep, test_files_dep, json_dep],
  ),
  depends: pelorus_cli,
  suite: 'session',
  kwargs: test_options,
)
test_formats = executable('test-formats', 'test-formats.c',
  c_args: [
    '-DCLI_PATH="@0@"'.format(pelorus_cli.full_path()),
    '-DWRITE_BAGS="@0@"'.format(meson.project_source_root() / 'tests/devices/recordings/write-bags.py'),
  ],
  dependencies: [test_files_dep, test_support_dep, json_dep],
)
test('cli-formats', test_formats, depends: pelorus_cli, suite: 'unit', kwargs: test_options)
test('cli-formats-real', test_formats, args: ['-m', 'slow', '-p', '/formats/same-trajectory'],
  depends: pelorus_cli, suite: 'slow', kwargs: test_options,
)
test('serve',
  executable('test-serve', 'test-serve.c',
    c_args: '-DCLI_PATH="@0@"'.format(pelorus_cli.full_path()),
    dependencies: [test_files_dep, test_devices_dep, json_dep],
  ),
  depends: [pelorus_cli, modem_lines],
  suite: 'session',
  kwargs: test_options,
)

# These play in real time, so they have the machine to themselves.
test_live_cli = executable('test-live-cli', 'test-live-cli.c',
  c_args: '-DCLI_PATH="@0@"'.format(pelorus_cli.full_path()),
  dependencies: [test_files_dep, test_devices_dep, json_dep],
)
test('live-cli', test_live_cli,
  depends: [pelorus_cli, modem_lines], is_parallel: false, suite: 'unit', kwargs: test_options,
)
test('live-flights', test_live_cli, args: '--flights',
  depends: [pelorus_cli, modem_lines], is_parallel: false, suite: 'slow', kwargs: test_options,
)

test_calibrate = executable('test-calibrate', 'test-calibrate.c',
  c_args: '-DCLI_PATH="@0@"'.format(pelorus_cli.full_path()),
  dependencies: [test_files_dep, studio_dep, json_dep],
)
test('calibrate', test_calibrate, depends: pelorus_cli, suite: 'unit', kwargs: test_options)
test('calibrate-real', test_calibrate, args: ['-m', 'slow'],
  depends: pelorus_cli, suite: 'slow', kwargs: test_options,
)

test('foreign-files',
  executable('test-foreign-files', 'test-foreign-files.c',
    c_args: '-DCLI_PATH="@0@"'.format(pelorus_cli.full_path()),
    dependencies: [test_files_dep, json_dep],
  ),
  depends: pelorus_cli,
  suite: 'slow',
  kwargs: test_options,
)
