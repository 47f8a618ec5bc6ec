subdir('program')
subdir('session')
subdir('experiment')
subdir('tuning')

subdir('cli')
pelorus_cli = executable('pelorus-cli', cli_sources,
  dependencies: [experiment_dep, tuning_dep, session_dep, json_dep, program_dep],
  install: true,
)
programs = {'pelorus-cli': pelorus_cli}

if get_option('gui')
  subdir('gui')
  pelorus = executable('pelorus', 'gui/main.c', dependencies: gui_dep, install: true)
  programs += {'pelorus': pelorus}
endif
