gui_sources = files(
  'accessibility.c',
  'application.c',
  'header-status.c',
  'notice-bar.c',
  'pose-panel.c',
  'preferences.c',
  'start-page.c',
  'transport-bar.c',
  'window-actions.c',
  'window-files.c',
  'window-keys.c',
  'window-layout.c',
  'window.c',
)

gui_deps = [session_dep, widgets_dep, app_resources_dep]
gui_dep = declare_dependency(
  link_with: static_library('pelorus-gui', gui_sources, dependencies: gui_deps),
  dependencies: gui_deps,
)
