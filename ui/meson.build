# Linked whole, because only its constructor registers it.
app_resources = import('gnome').compile_resources('app-resources', 'app.gresource.xml',
  source_dir: ['.', '../data/icons'],
  c_name: 'pel_app',
)
app_resources_dep = declare_dependency(
  link_whole: static_library('pelorus-app-resources', app_resources, dependencies: gio_dep),
)
