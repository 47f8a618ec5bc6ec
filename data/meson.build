datadir = get_option('datadir')
docdir = datadir / 'doc/pelorus'
po_dir = meson.project_source_root() / 'po'
release = {
  'VERSION': meson.project_version(),
  'DATE': release_date,
  'DOCDIR': get_option('prefix') / docdir,
}
# What is made for installing, besides the programs.
installed_targets = []

install_data('../README.md', '../LICENSE', install_dir: docdir)
install_subdir('../docs', install_dir: docdir)
# The same as HTML, which the window's Manual shows. Without it, that opens README.md.
cmark = find_program('cmark-gfm', required: false)
if cmark.found()
  installed_targets += custom_target(
    output: 'html',
    depfile: 'html.d',
    command: [find_program('python3'), '-B', files('manual/render.py'), cmark, '@OUTPUT@', '@DEPFILE@'],
    depend_files: 'manual/style.css',
    install: true,
    install_dir: docdir,
  )
endif
install_data('aircraft/six-inch.yaml', install_dir: datadir / 'pelorus/aircraft')

foreach name, program : programs
  install_data('completion.bash', rename: name, install_dir: datadir / 'bash-completion/completions')
  if meson.can_run_host_binaries()
    installed_targets += custom_target(
      input: configure_file(input: 'man' / name + '.1.in', output: name + '.1.in', configuration: release),
      output: name + '.1',
      command: [program, '--man-page', '@INPUT@'],
      capture: true,
      install: true,
      install_dir: get_option('mandir') / 'man1',
    )
  endif
endforeach

if not get_option('gui')
  subdir_done()
endif

installed_targets += i18n.merge_file(
  input: application_id + '.desktop.in',
  output: application_id + '.desktop',
  type: 'desktop',
  po_dir: po_dir,
  install: true,
  install_dir: datadir / 'applications',
)
metainfo = application_id + '.metainfo.xml'
installed_targets += i18n.merge_file(
  input: configure_file(input: metainfo + '.in', output: metainfo + '.in', configuration: release),
  output: metainfo,
  po_dir: po_dir,
  install: true,
  install_dir: datadir / 'metainfo',
)
installed_targets += i18n.merge_file(
  input: application_id + '.mime.xml.in',
  output: application_id + '.xml',
  po_dir: po_dir,
  install: true,
  install_dir: datadir / 'mime/packages',
)
install_data('icons' / application_id + '.svg',
  install_dir: datadir / 'icons/hicolor/scalable/apps',
)
install_data('icons' / application_id + '-symbolic.svg',
  install_dir: datadir / 'icons/hicolor/symbolic/apps',
)

schema = application_id + '.gschema.xml'
install_data(schema, install_dir: datadir / 'glib-2.0/schemas')
# The window reads this copy, which is there before installing and under DESTDIR too.
compiled_schemas = custom_target(
  input: schema,
  output: 'gschemas.compiled',
  command: ['glib-compile-schemas', '--strict', '--targetdir=@OUTDIR@', meson.current_source_dir()],
  install: true,
  install_dir: datadir / 'pelorus',
)
installed_targets += compiled_schemas

import('gnome').post_install(
  glib_compile_schemas: true,
  gtk_update_icon_cache: find_program('gtk4-update-icon-cache', 'gtk-update-icon-cache', required: false).found(),
  update_desktop_database: find_program('update-desktop-database', required: false).found(),
  update_mime_database: find_program('update-mime-database', required: false).found(),
)
