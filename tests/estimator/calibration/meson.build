studio_dep = declare_dependency(
  link_with: static_library('test-studio', 'views.c', dependencies: estimator_dep),
  dependencies: test_support_dep,
)
test_calibration = executable('test-calibration', 'test-calibration.c', dependencies: studio_dep)
test('calibration', test_calibration, suite: 'unit', kwargs: test_options)
test('calibration-trials', test_calibration, args: ['-m', 'slow'], suite: 'slow', kwargs: test_options)
