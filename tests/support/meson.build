test_support_dep = declare_dependency(
  link_with: static_library('test-support', 'support.c', dependencies: estimator_dep),
  dependencies: estimator_dep,
)
