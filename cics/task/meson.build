cics_libs += static_library(
  'cics_task',
  files(
    'clock.cpp',
    'connection.cpp',
    'eib.cpp',
    'entry_points.cpp',
    'program_control.cpp',
    'programs.cpp',
    'task.cpp',
  ),
  dependencies: cics_deps,
  kwargs: unit,
)
