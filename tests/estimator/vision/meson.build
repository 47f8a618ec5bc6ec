vision_fixtures = static_library('vision-fixtures', 'fixtures.c', dependencies: estimator_dep)

foreach name : ['blobs', 'detector', 'front-end', 'gyro-log', 'kernels', 'pyramid', 'tracker', 'two-view']
  test('vision-' + name,
    executable('test-' + name, 'test-@0@.c'.format(name),
      dependencies: test_support_dep,
      link_with: vision_fixtures,
    ),
    suite: 'unit',
    kwargs: test_options,
  )
endforeach
