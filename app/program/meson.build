program_sources = files('completion.c', 'folders.c', 'man-page.c', 'usage.c')
program_dep = declare_dependency(
  link_with: static_library('pelorus-program', program_sources,
    c_args: [
      '-DPEL_PREFIX="@0@"'.format(get_option('prefix')),
      '-DPEL_BINDIR="@0@"'.format(get_option('bindir')),
      '-DPEL_DATADIR="@0@"'.format(get_option('datadir')),
      '-DPEL_LOCALEDIR="@0@"'.format(get_option('localedir')),
    ],
    dependencies: devices_dep,
  ),
  dependencies: devices_dep,
)
