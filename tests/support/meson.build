test_support_dep = declare_dependency(
  link_with: static_library('test-support', 'support.c', dependencies: estimator_dep),
  dependencies: estimator_dep,
)
test_files_dep = declare_dependency(
  link_with: static_library('test-files', 'files.c', dependencies: devices_dep),
  dependencies: [devices_dep, test_support_dep],
)
