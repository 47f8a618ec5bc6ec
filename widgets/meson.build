widgets_sources = files(
  'axes.c',
  'param-panel.c',
  'param-row.c',
  'param-scale.c',
  'plot-panel.c',
  'scene-view.c',
  'video-view.c',
)

widgets_deps = [
  estimator_dep,
  gtk_dep,
  dependency('epoxy', include_type: 'system'),
  dependency('graphene-1.0', include_type: 'system'),
]
widgets_dep = declare_dependency(
  link_with: static_library('pelorus-widgets', widgets_sources, dependencies: widgets_deps),
  dependencies: widgets_deps,
)
