foreach name : ['jobs', 'live-session', 'pipeline', 'session']
  test(name,
    executable('test-' + name, 'test-@0@.c'.format(name),
      c_args: '-DCLI_PATH="@0@"'.format(pelorus_cli.full_path()),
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
