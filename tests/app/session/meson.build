foreach name : ['live-session', 'pipeline', 'session']
  test(name,
    executable('test-' + name, 'test-@0@.c'.format(name), dependencies: [session_dep, test_files_dep]),
    suite: 'session',
    kwargs: test_options,
  )
endforeach
