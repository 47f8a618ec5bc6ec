watcher_dep = declare_dependency(
  sources: files('watcher.c'),
  dependencies: [devices_dep, test_files_dep],
)

test('camera-parts',
  executable('test-camera-parts', 'test-camera-parts.c', dependencies: [devices_dep, test_files_dep]),
  suite: 'unit',
  kwargs: test_options,
)
test('camera',
  executable('test-camera', 'test-camera.c',
    dependencies: [watcher_dep, dependency('gstreamer-rtsp-server-1.0', include_type: 'system')],
  ),
  suite: 'session',
  kwargs: test_options,
)
