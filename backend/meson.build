backend_deps = [protocol_dep, engine_dep]
backend_lib = static_library(
  'backend',
  files(
    'database_check.cpp',
    'dictionary_reads.cpp',
    'file_guard.cpp',
    'file_locks.cpp',
    'file_plan.cpp',
    'file_records.cpp',
    'file_sharing.cpp',
    'image.cpp',
    'open_file.cpp',
    'request_checks.cpp',
    'retrieval.cpp',
    'server/job.cpp',
    'server/lock_names.cpp',
    'server/server.cpp',
    'session.cpp',
    'share_options.cpp',
    'stored_dictionary.cpp',
    'updating.cpp',
    'view_design.cpp',
    'view_upkeep.cpp',
  ),
  dependencies: backend_deps,
  implicit_include_directories: false,
)
backend_dep = declare_dependency(link_with: backend_lib, dependencies: backend_deps)
