test('elevation', executable('test-elevation', 'test-elevation.c', dependencies: test_files_dep),
  suite: 'unit',
  kwargs: test_options,
)
