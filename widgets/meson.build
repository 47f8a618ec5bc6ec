widgets_sources = files(
  'axes.c',
  'imu-view.c',
  'param-panel.c',
  'param-row.c',
  'param-scale.c',
  'plot-panel.c',
  'scene-view.c',
  'video-view.c',
  'common/ellipse.c',
  'common/legend.c',
  'common/navigation.c',
  'common/paint.c',
  'common/palette.c',
  'common/theme.c',
  'common/ticks.c',
  'plot/plot.c',
  'plot/plot-draw.c',
  'plot/trace.c',
  'scene/mesh.c',
  'scene/orbit.c',
  'scene/program.c',
  'scene/renderer.c',
  'scene/ruler.c',
  'scene/scene.c',
  'video/video-draw.c',
  'video/viewport.c',
)
widgets_sources += import('gnome').compile_resources('views-resources', '../ui/views.gresource.xml',
  source_dir: '../ui',
  c_name: 'pel_views',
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
