test_tuning = executable('test-tune', 'test-tune.c', 'test-likelihood.c', 'test-sweep.c',
  c_args: '-DCLI_PATH="@0@"'.format(pelorus_cli.full_path()),
  dependencies: [tuning_dep, test_files_dep, test_support_dep, json_dep],
)
test('tune', test_tuning, depends: pelorus_cli, suite: 'session', kwargs: test_options)
test('tune-unit', test_tuning, args: '--unit', depends: pelorus_cli, suite: 'unit', kwargs: test_options)
test('tune-slow', test_tuning, args: '--slow',
  depends: pelorus_cli, suite: 'slow', kwargs: test_options,
)
