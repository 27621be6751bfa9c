store_libs += static_library(
  'store_central',
  files('hub.cpp', 'shared_database.cpp'),
  dependencies: store_deps,
  kwargs: unit,
)
