foreach name : ['allan', 'rig-check']
  test(name,
    executable('test-' + name, 'test-@0@.c'.format(name), dependencies: flight_dep),
    suite: 'unit',
    kwargs: test_options,
  )
endforeach

test('rig-check-real',
  executable('test-rig-check-real', 'test-rig-check.c',
    c_args: '-DPEL_TEST_REAL',
    dependencies: flight_dep,
  ),
  suite: 'slow',
  kwargs: test_options,
)
