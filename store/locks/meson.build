store_libs += static_library(
  'store_locks',
  files('lock_table.cpp', 'named_locks.cpp'),
  dependencies: store_deps,
  kwargs: unit,
)
