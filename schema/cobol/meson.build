schema_libs += static_library(
  'schema_cobol',
  files('copybook.cpp', 'copybook_words.cpp', 'rewriter.cpp', 'scanner.cpp'),
  dependencies: schema_deps,
  kwargs: unit,
)
