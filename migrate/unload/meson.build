migrate_libs += static_library(
  'migrate_unload',
  files('field_export.cpp', 'unload.cpp'),
  dependencies: migrate_deps,
  kwargs: unit,
)
