test('virtual-rig',
  executable('test-virtual-rig', 'test-virtual-rig.c', dependencies: watcher_dep),
  suite: 'session',
  kwargs: test_options,
)
