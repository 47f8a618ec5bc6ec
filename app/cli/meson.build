json_dep = dependency('json-glib-1.0', include_type: 'system')
cli_sources = files(
  'cli.c',
  'convert.c',
  'devices.c',
  'info.c',
  'main.c',
  'params.c',
  'record.c',
  'run.c',
  'serve.c',
  'watch.c',
)
