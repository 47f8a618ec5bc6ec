gui_test_deps = [gui_dep, test_support_dep, test_files_dep]
gui_harness = static_library('gui-harness', 'harness.c', 'mock-rig.c',
  c_args: '-DSCHEMA_FOLDER="@0@"'.format(meson.project_build_root() / 'data'),
  dependencies: gui_test_deps,
)

foreach name : ['auto-tune', 'connect', 'export', 'foreign-rigs', 'live', 'priors', 'terrain', 'tools', 'topics', 'tuning', 'window', 'workbench', 'no-gl']
  test('gui-' + name,
    executable('test-' + name, 'test-' + name + '.c',
      c_args: '-DCLI_PATH="@0@"'.format(pelorus_cli.full_path()),
      dependencies: gui_test_deps,
      link_with: gui_harness,
    ),
    depends: [compiled_schemas, pelorus_cli],
    suite: 'gui',
    kwargs: test_options,
  )
endforeach

test('gui-command-line',
  executable('test-command-line', 'test-command-line.c', dependencies: gio_dep),
  depends: pelorus,
  suite: 'gui',
  kwargs: test_options,
)

executable('bench-rerun', 'bench-rerun.c', dependencies: gui_test_deps, link_with: gui_harness)
