foreach name : ['live', 'merge']
  test(name,
    executable('test-' + name, 'test-@0@.c'.format(name), dependencies: [test_files_dep, test_devices_dep]),
    suite: 'session',
    kwargs: test_options,
  )
endforeach
