project('pelorus', 'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>= 1.0',
  default_options: ['c_std=gnu11', 'warning_level=2', 'buildtype=release', 'b_ndebug=false'],
)

cc = meson.get_compiler('c')
application_id = 'org.pelorus.Pelorus'
release_date = '2026-12-19' # of this version, for AppStream and the man pages

add_project_arguments(
  '-D_GNU_SOURCE',
  '-DGETTEXT_PACKAGE="pelorus"',
  '-DPEL_VERSION="@0@"'.format(meson.project_version()),
  '-DPEL_APPLICATION_ID="@0@"'.format(application_id),
  '-DGLIB_VERSION_MIN_REQUIRED=GLIB_VERSION_2_74',
  '-DGLIB_VERSION_MAX_ALLOWED=GLIB_VERSION_2_74',
  cc.get_supported_arguments(
    '-fno-math-errno',
    '-Wno-unused-parameter', # callbacks have fixed signatures
    '-Wmissing-prototypes',
    '-Wstrict-prototypes',
    '-Wshadow',
    '-Wvla',
  ),
  language: 'c',
)

if get_option('fuzz')
  add_project_arguments('-fsanitize=fuzzer-no-link', language: 'c')
endif

root_include = include_directories('.')
math_dep = cc.find_library('m')
glib_dep = dependency('glib-2.0', version: '>= 2.74', include_type: 'system')
gio_dep = dependency('gio-2.0', include_type: 'system')

subdir('estimator')
subdir('devices')
if get_option('gui')
  gtk_dep = declare_dependency(
    dependencies: [
      dependency('gtk4', version: '>= 4.8', include_type: 'system'),
      dependency('libadwaita-1', version: '>= 1.2', include_type: 'system'),
    ],
    compile_args: [
      '-DGDK_VERSION_MIN_REQUIRED=GDK_VERSION_4_8',
      '-DGDK_VERSION_MAX_ALLOWED=GDK_VERSION_4_8',
      '-DADW_VERSION_MIN_REQUIRED=ADW_VERSION_1_2',
      '-DADW_VERSION_MAX_ALLOWED=ADW_VERSION_1_2',
    ],
  )
  subdir('ui')
  subdir('widgets')
endif
subdir('app')
subdir('po')
subdir('data')
if get_option('tests')
  subdir('tests')
endif
