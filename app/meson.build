subdir('session')

subdir('cli')
pelorus_cli = executable('pelorus-cli', cli_sources,
  dependencies: [session_dep, dependency('json-glib-1.0', include_type: 'system')],
  install: true,
)

if get_option('gui')
  subdir('gui')
  pelorus = executable('pelorus', 'gui/main.c', dependencies: gui_dep, install: true)
endif
