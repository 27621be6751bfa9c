frontend_deps = [protocol_dep, dependency('threads')]
frontend_lib = static_library(
  'frontend',
  files(
    'acb/acb.cpp',
    'acb/monitor.cpp',
    'acb/rpl.cpp',
    'cobol/libcob.cpp',
    'dd.cpp',
    'dd_forms.cpp',
    'dml/control_block.cpp',
    'dml/interpreter.cpp',
    'dml/script.cpp',
    'dml/session.cpp',
    'dml/transcript.cpp',
    'dml/work_area.cpp',
    'ending.cpp',
    'exits/exit_block.cpp',
    'exits/exit_routine.cpp',
    'exits/exits.cpp',
    'parameter_lines.cpp',
    'run_unit.cpp',
    'step_link.cpp',
  ),
  dependencies: frontend_deps,
  implicit_include_directories: false,
)
frontend_dep = declare_dependency(link_with: frontend_lib, dependencies: frontend_deps)

# Each front end with C entry points adds its library here; libvsamt.so links them whole.
entry_point_libs = []

subdir('macros')
subdir('stdio')
subdir('cobol')
subdir('dml')
subdir('cics')
