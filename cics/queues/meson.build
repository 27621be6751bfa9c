cics_libs += static_library(
  'cics_queues',
  files('shared_resources.cpp'),
  dependencies: cics_deps,
  kwargs: unit,
)
