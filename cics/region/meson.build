cics_libs += static_library(
  'cics_region',
  files('commarea.cpp', 'dispatcher.cpp', 'supervisor.cpp', 'task_runner.cpp'),
  dependencies: cics_deps,
  kwargs: unit,
)
