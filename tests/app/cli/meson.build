test('cli',
  executable('test-cli', 'test-cli.c',
    c_args: [
      '-DCLI_PATH="@0@"'.format(pelorus_cli.full_path()),
      '-DDOCS_PATH="@0@"'.format(meson.project_source_root() / 'docs'),
    ],
    dependencies: [session_dep, test_files_dep, json_dep],
  ),
  depends: pelorus_cli,
  suite: 'session',
  kwargs: test_options,
)
