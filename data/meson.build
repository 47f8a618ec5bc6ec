datadir = get_option('datadir')
schema = application_id + '.gschema.xml'

install_data(application_id + '.desktop', install_dir: datadir / 'applications')
install_data(schema, install_dir: datadir / 'glib-2.0/schemas')
install_data('aircraft/six-inch.yaml', install_dir: datadir / 'pelorus/aircraft')
install_data('icons' / application_id + '.svg',
  install_dir: datadir / 'icons/hicolor/scalable/apps',
)
install_data('icons' / application_id + '-symbolic.svg',
  install_dir: datadir / 'icons/hicolor/symbolic/apps',
)

# The uninstalled program reads this copy.
compiled_schemas = import('gnome').compile_schemas(build_by_default: true, depend_files: schema)
import('gnome').post_install(glib_compile_schemas: true)
