protocol_deps = [dictionary_dep]
protocol_libs = []
subdir('remote')
protocol_libs += static_library(
  'protocol',
  files('channel.cpp'),
  dependencies: protocol_deps,
  kwargs: unit,
)
protocol_dep = declare_dependency(link_with: protocol_libs, dependencies: protocol_deps)
