subdir('session')
if get_option('gui') and import('fs').exists('gui/meson.build')
  subdir('gui')
endif
