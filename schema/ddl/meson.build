schema_libs += static_library(
  'schema_ddl',
  files(
    'compiler.cpp',
    'elements.cpp',
    'punch.cpp',
    'reader.cpp',
    'schema_statements.cpp',
    'subschema_draft.cpp',
    'validate.cpp',
  ),
  dependencies: schema_deps,
  kwargs: unit,
)
