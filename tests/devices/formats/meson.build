foreach name : ['image-file', 'map-file', 'results', 'rig-file', 'table']
  test(name,
    executable('test-' + name, 'test-@0@.c'.format(name), dependencies: test_files_dep),
    suite: 'unit',
    kwargs: test_options,
  )
endforeach
