subdir('session')
subdir('experiment')

subdir('cli')
pelorus_cli = executable('pelorus-cli', cli_sources,
  dependencies: [experiment_dep, session_dep, json_dep],
  install: true,
)

if get_option('gui')
  subdir('gui')
  pelorus = executable('pelorus', 'gui/main.c', dependencies: gui_dep, install: true)
endif
