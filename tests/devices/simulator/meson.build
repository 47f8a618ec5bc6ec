foreach name : ['path', 'render', 'scenario-file', 'simulator', 'tracks']
  test('simulator-' + name,
    executable('test-' + name, 'test-@0@.c'.format(name),
      dependencies: [devices_dep, test_support_dep, test_files_dep],
    ),
    suite: 'unit',
    kwargs: test_options,
  )
endforeach
