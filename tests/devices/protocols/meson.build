wire_bench_dep = declare_dependency(
  link_with: static_library('wire-bench', 'bench.c', dependencies: devices_dep),
  dependencies: [devices_dep, test_support_dep],
)
foreach name : ['captures', 'emulators', 'golden', 'mavlink', 'start-up']
  test('protocol-' + name,
    executable('test-' + name, 'test-@0@.c'.format(name), dependencies: wire_bench_dep),
    suite: 'unit',
    kwargs: test_options,
  )
endforeach
