script_library = static_library('test-script', 'same.c', 'script.c', dependencies: test_files_dep)

foreach name, suite : {
  'bags': 'unit',
  'euroc': 'unit',
  'loose': 'session',
  'mcap': 'unit',
  'recorder': 'session',
  'ros-messages': 'unit',
}
  test(name,
    executable('test-' + name, 'test-@0@.c'.format(name),
      c_args: '-DSOURCE_FOLDER="@0@"'.format(meson.current_source_dir()),
      link_with: script_library,
      dependencies: test_files_dep,
    ),
    suite: suite,
    kwargs: test_options,
  )
endforeach
