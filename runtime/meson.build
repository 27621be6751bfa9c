runtime_deps = [frontend_dep, backend_dep, cxx.find_library('dl')]
runtime_lib = static_library(
  'runtime',
  files(
    'connect.cpp',
    'database_files.cpp',
    'installation.cpp',
    'launch.cpp',
    'region.cpp',
    'settings.cpp',
    'static_libcob.cpp',
    'sysidms.cpp',
    'yaml.cpp',
  ),
  cpp_args: '-DVSAMT_LIBDIR="@0@"'.format(get_option('libdir')),
  dependencies: runtime_deps,
  kwargs: unit,
)
runtime_dep = declare_dependency(link_with: runtime_lib, dependencies: runtime_deps)

library_sources = files('library.cpp', 'refusing_channel.cpp')
library_exports = meson.current_source_dir() / 'exports.map'
module_exports = meson.current_source_dir() / 'module_exports.map'
yaml_module_sources = files('yaml_module.cpp')
module_runner_sources = files('module_runner.cpp')
