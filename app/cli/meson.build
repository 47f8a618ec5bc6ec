cli_sources = files(
  'cli.c',
  'info.c',
  'main.c',
  'params.c',
  'run.c',
)
