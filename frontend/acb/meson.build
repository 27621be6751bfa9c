frontend_libs += static_library(
  'frontend_acb',
  files('acb.cpp', 'monitor.cpp', 'rpl.cpp'),
  dependencies: frontend_deps,
  kwargs: request_path_unit,
)
