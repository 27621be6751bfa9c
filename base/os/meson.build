base_libs += static_library(
  'base_os',
  files('part_file.cpp'),
  dependencies: base_deps,
  kwargs: unit,
)
