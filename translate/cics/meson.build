translate_libs += static_library(
  'translate_cics',
  files('language.cpp', 'statement.cpp', 'translator.cpp'),
  dependencies: translate_deps,
  kwargs: unit,
)
