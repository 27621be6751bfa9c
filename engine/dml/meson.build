engine_libs += static_library(
  'engine_dml',
  files('navigator.cpp', 'navigator_ask.cpp', 'navigator_find.cpp', 'navigator_update.cpp'),
  dependencies: engine_deps,
  kwargs: unit,
)
