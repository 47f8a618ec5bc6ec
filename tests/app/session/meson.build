cli_path = '-DCLI_PATH="@0@"'.format(pelorus_cli.full_path())
session_driver = static_library('session-driver', 'driver.c',
  c_args: cli_path,
  dependencies: [session_dep, test_files_dep],
)
foreach name : ['jobs', 'live-session', 'pipeline', 'session', 'workbench']
  test(name,
    executable('test-' + name, 'test-@0@.c'.format(name),
      c_args: cli_path,
      link_with: name == 'jobs' ? [] : session_driver,
      dependencies: [session_dep, test_files_dep],
    ),
    depends: pelorus_cli,
    suite: 'session',
    kwargs: test_options,
  )
endforeach

known_points = executable('test-known-points', 'test-known-points.c',
  dependencies: [experiment_dep, test_files_dep],
)
test('known-points', known_points, suite: 'session', kwargs: test_options)
test('known-points-slow', known_points, args: '--slow', suite: 'slow', kwargs: test_options)
