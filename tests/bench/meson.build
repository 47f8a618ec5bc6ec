foreach name : ['growth', 'kernels', 'seek', 'stages']
  executable('bench-' + name, 'bench-@0@.c'.format(name), dependencies: devices_dep)
endforeach
executable('bench-live', 'bench-live.c', dependencies: session_dep)
