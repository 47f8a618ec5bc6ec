devices_sources += files(
  'canvas.c',
  'decor.c',
  'path.c',
  'posters.c',
  'render.c',
  'scenario.c',
  'scene.c',
  'simulator.c',
  'tracks.c',
)
