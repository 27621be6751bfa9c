engine_libs += static_library(
  'engine_upkeep',
  files('audit.cpp', 'copying.cpp', 'relayout.cpp', 'restructure.cpp'),
  dependencies: engine_deps,
  kwargs: unit,
)
