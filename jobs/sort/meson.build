jobs_libs += static_library(
  'jobs_sort',
  files('cards.cpp', 'fields.cpp', 'run.cpp', 'sorter.cpp', 'statements.cpp'),
  dependencies: jobs_deps,
  kwargs: unit,
)
