foreach name, dependency : {'score': test_support_dep, 'advice': flight_dep}
  test(name,
    executable('test-' + name, 'test-@0@.c'.format(name), dependencies: dependency),
    suite: 'unit',
    kwargs: test_options,
  )
endforeach
