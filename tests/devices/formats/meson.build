foreach name : ['calibrations', 'image-file', 'map-file', 'results', 'rig-file', 'table', 'typed-files']
  test(name,
    executable('test-' + name, 'test-@0@.c'.format(name),
      c_args: '-DSAMPLES_PATH="@0@"'.format(meson.current_source_dir() / 'calibrations'),
      dependencies: test_files_dep,
    ),
    suite: 'unit',
    kwargs: test_options,
  )
endforeach
