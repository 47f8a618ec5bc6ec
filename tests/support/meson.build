test_support_dep = declare_dependency(
  link_with: static_library('test-support', 'support.c', dependencies: estimator_dep),
  dependencies: estimator_dep,
)
test_files_dep = declare_dependency(
  link_with: static_library('test-files', 'files.c', dependencies: devices_dep),
  dependencies: [devices_dep, test_support_dep],
)

# Preloaded into sanitised programs, so it must not bring a sanitiser of its own.
modem_lines = shared_module('modem-lines', 'modem-lines.c',
  override_options: ['b_sanitize=none'],
)
test_devices_dep = declare_dependency(
  link_with: static_library('test-devices', 'peer.c', 'sandbox.c',
    c_args: '-DTEST_MODEM_LINES="@0@"'.format(modem_lines.full_path()),
    dependencies: devices_dep,
  ),
  dependencies: [devices_dep, test_support_dep],
)
