# Installs into a scratch folder, and uses what is there.
test('install', find_program('python3'),
  args: ['-B', files('test_install.py'), meson.project_build_root()],
  depends: [pelorus_cli, installed_targets, translations[0]],
  suite: 'install',
  kwargs: test_options,
)
