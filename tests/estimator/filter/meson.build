foreach name : ['anchored-point', 'association', 'factor', 'inertial', 'kalman', 'row-kernels', 'window']
  test('filter-' + name,
    executable('test-' + name, 'test-@0@.c'.format(name), dependencies: test_support_dep),
    suite: 'unit',
    kwargs: test_options,
  )
endforeach
