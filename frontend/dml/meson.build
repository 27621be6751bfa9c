frontend_libs += static_library(
  'frontend_dml',
  files(
    'control_block.cpp',
    'interpreter.cpp',
    'script.cpp',
    'session.cpp',
    'transcript.cpp',
    'work_area.cpp',
  ),
  dependencies: frontend_deps,
  kwargs: unit,
)

# The command links it too, for the exits that its utilities call.
dml_entry_lib = static_library(
  'dml_entries',
  files('c_interface.cpp', 'cobol_entry.cpp'),
  dependencies: frontend_deps,
  kwargs: unit,
)
