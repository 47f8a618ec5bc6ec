views_test_dep = declare_dependency(
  link_with: static_library('views-support', 'flight.c', 'picture.c', dependencies: widgets_dep),
  dependencies: [widgets_dep, test_support_dep],
)

foreach name : ['common', 'plot', 'scene', 'video']
  exe = executable('test-' + name, 'test-@0@.c'.format(name), dependencies: views_test_dep)
  test('widgets-' + name, exe, suite: 'unit', kwargs: test_options)
endforeach

views_test = executable('test-views', 'test-views.c', dependencies: views_test_dep)
foreach api : ['gl', 'gles', 'none']
  test('views-' + api, views_test, args: api, suite: 'gui', kwargs: test_options)
endforeach

executable('bench-views', '../bench/bench-views.c', dependencies: views_test_dep)
executable('bench-plots', '../bench/bench-plots.c', dependencies: views_test_dep)
