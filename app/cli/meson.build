json_dep = dependency('json-glib-1.0', include_type: 'system')
cli_sources = files(
  'allan.c',
  'calibrate.c',
  'check.c',
  'cli.c',
  'convert.c',
  'devices.c',
  'experiment.c',
  'info.c',
  'main.c',
  'params.c',
  'record.c',
  'reading.c',
  'run.c',
  'serve.c',
  'target.c',
  'watch.c',
)
