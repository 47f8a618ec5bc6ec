session_sources = files(
  'export.c',
  'feeder.c',
  'history.c',
  'jobs/calibration.c',
  'jobs/diagnosis.c',
  'jobs/job.c',
  'jobs/tap.c',
  'live-run.c',
  'live-worker.c',
  'pipeline.c',
  'preview.c',
  'prior-options.c',
  'publish.c',
  'session-live.c',
  'session.c',
  'setup.c',
  'threads.c',
  'truth-inputs.c',
  'worker.c',
)
session_deps = [devices_dep, dependency('threads')]
session_dep = declare_dependency(
  link_with: static_library('pelorus-session', session_sources, dependencies: session_deps),
  dependencies: session_deps,
)
