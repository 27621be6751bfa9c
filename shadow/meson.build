shadow_lib = static_library(
  'shadow',
  files(
    'changed_fields.cpp',
    'changes.cpp',
    'comparer.cpp',
    'database_file.cpp',
    'file_pair.cpp',
    'findings.cpp',
    'reads.cpp',
    'replica.cpp',
    'ring.cpp',
    'routines.cpp',
    'run.cpp',
    'sides.cpp',
    'tally.cpp',
  ),
  dependencies: runtime_dep,
  kwargs: unit,
)
shadow_dep = declare_dependency(link_with: [shadow_lib, cobol_lib], dependencies: runtime_dep)

shadow_tap_sources = files('ring.cpp', 'tap.cpp') + cobol_name_sources
shadow_tap_exports = meson.current_source_dir() / 'tap.map'
