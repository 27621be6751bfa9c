migrate_libs += static_library(
  'migrate_inspect',
  files('inspect.cpp', 'key_search.cpp', 'survey.cpp', 'survey_format.cpp'),
  dependencies: migrate_deps,
  kwargs: unit,
)
