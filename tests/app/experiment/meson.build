test_experiment = executable('test-experiment', 'test-experiment.c',
  c_args: '-DCLI_PATH="@0@"'.format(pelorus_cli.full_path()),
  dependencies: [experiment_dep, test_files_dep, json_dep],
)
test('experiment', test_experiment, depends: pelorus_cli, suite: 'session', kwargs: test_options)
test('hall-consistency', test_experiment, args: '--hall', suite: 'slow', kwargs: test_options)

test('constraint-and-slam',
  executable('test-constraint-and-slam', 'test-constraint-and-slam.c',
    dependencies: [experiment_dep, flight_dep],
  ),
  suite: 'slow',
  kwargs: test_options,
)

test('forest-flight',
  executable('test-forest-flight', 'test-forest-flight.c', dependencies: experiment_dep),
  suite: 'slow',
  kwargs: test_options,
)
test('terrain-flight',
  executable('test-terrain', 'test-terrain.c', dependencies: [experiment_dep, test_files_dep, flight_dep]),
  suite: 'slow',
  kwargs: test_options,
)

test('roll-doublet',
  executable('test-roll-doublet', 'test-roll-doublet.c',
    dependencies: [experiment_dep, test_support_dep],
  ),
  suite: 'slow',
  kwargs: test_options,
)
