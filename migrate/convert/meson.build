migrate_libs += static_library(
  'migrate_convert',
  files('converter.cpp', 'tally.cpp'),
  dependencies: migrate_deps,
  kwargs: unit,
)
