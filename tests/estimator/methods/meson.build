flight_dep = declare_dependency(
  link_with: static_library('test-flight', 'flight.c', dependencies: devices_dep),
  dependencies: [devices_dep, test_support_dep],
)

foreach name, suite : {'vio': 'unit', 'unscented': 'unit', 'ray-landmark': 'unit', 'accuracy': 'slow'}
  test(name,
    executable('test-' + name, 'test-@0@.c'.format(name), dependencies: flight_dep),
    suite: suite,
    kwargs: test_options,
  )
endforeach

test('ukf-slam',
  executable('test-ukf-slam', 'test-ukf-slam.c', dependencies: flight_dep),
  suite: 'unit',
  kwargs: test_options,
)

test('centric', executable('test-centric', 'test-centric.c', dependencies: flight_dep),
  suite: 'unit',
  kwargs: test_options,
)

test('implicit',
  executable('test-implicit', 'test-implicit.c', dependencies: flight_dep),
  suite: 'unit',
  kwargs: test_options,
)
