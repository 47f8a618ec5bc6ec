# Suites: `unit` needs no display, `session` starts threads, `gui` needs a display.
test_env = environment()
test_env.set('G_TEST_SRCDIR', meson.current_source_dir())
test_env.set('G_TEST_BUILDDIR', meson.current_build_dir())
test_env.set('G_DEBUG', 'gc-friendly,fatal-warnings')
test_env.set('G_SLICE', 'always-malloc')
test_options = {'env': test_env, 'protocol': 'tap', 'timeout': 600}

subdir('support')
subdir('estimator')
subdir('devices')
subdir('app')
subdir('bench')
subdir('fuzz')
subdir('install')
if get_option('gui')
  subdir('widgets')
  subdir('gui')
endif
