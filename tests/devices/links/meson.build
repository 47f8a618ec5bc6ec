test('links-stamper',
  executable('test-stamper', 'test-stamper.c', dependencies: devices_dep),
  suite: 'unit',
  kwargs: test_options,
)

foreach name : ['detect', 'link', 'sensor', 'serial']
  test('links-' + name,
    executable('test-' + name, 'test-@0@.c'.format(name), 'watch.c',
      dependencies: [test_devices_dep, test_files_dep],
    ),
    depends: modem_lines,
    suite: 'session',
    kwargs: test_options,
  )
endforeach
