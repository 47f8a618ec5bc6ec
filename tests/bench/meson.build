foreach name : ['front-end', 'kernels']
  executable('bench-' + name, 'bench-@0@.c'.format(name), dependencies: devices_dep)
endforeach
