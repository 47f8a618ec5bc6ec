experiment_sources = files(
  '../../widgets/common/ticks.c', # it needs no GTK
  'chart.c',
  'experiment.c',
  'flight-metrics.c',
  'metrics.c',
  'outcome.c',
  'plots.c',
  'shard.c',
  'survey-metrics.c',
  'tables.c',
  'terrain-metrics.c',
  'trial.c',
)
experiment_dep = declare_dependency(
  link_with: static_library('pelorus-experiment', experiment_sources, dependencies: session_dep),
  dependencies: session_dep,
)
