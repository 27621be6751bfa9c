admin_deps = [runtime_dep]
admin_libs = []
admin_libs += static_library(
  'admin',
  files('backup.cpp'),
  dependencies: admin_deps,
  kwargs: unit,
)
admin_dep = declare_dependency(link_with: admin_libs, dependencies: admin_deps)
