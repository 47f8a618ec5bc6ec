foreach name : ['camera', 'image', 'params', 'rotation', 'series', 'stats']
  test(name,
    executable('test-' + name, 'test-@0@.c'.format(name),
      dependencies: [test_support_dep, dependency('threads')],
    ),
    suite: name in ['image', 'series'] ? 'session' : 'unit',
    kwargs: test_options,
  )
endforeach

subdir('filter')
subdir('methods')
subdir('evaluation')
subdir('calibration')
subdir('diagnosis')
subdir('vision')
