json_dep = dependency('json-glib-1.0', include_type: 'system')
cli_sources = files(
  'cli.c',
  'convert.c',
  'info.c',
  'main.c',
  'params.c',
  'run.c',
)
