backend_libs += static_library(
  'backend_server',
  files('job.cpp', 'lock_names.cpp', 'server.cpp'),
  dependencies: backend_deps,
  kwargs: unit,
)
