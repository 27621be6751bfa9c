base_deps = [declare_dependency(include_directories: root_include), dependency('fmt')]
base_lib = static_library(
  'base',
  files(
    'card_reader.cpp',
    'codec.cpp',
    'csv.cpp',
    'database_name.cpp',
    'diagnostics.cpp',
    'error.cpp',
    'flaws.cpp',
    'hash.cpp',
    'json.cpp',
    'listing.cpp',
    'part_file.cpp',
    'source.cpp',
    'table_reader.cpp',
    'text.cpp',
    'token_reader.cpp',
    'utf8.cpp',
  ),
  dependencies: [base_deps, dependency('libxxhash').partial_dependency(compile_args: true)],
  implicit_include_directories: false,
)
base_dep = declare_dependency(link_with: base_lib, dependencies: base_deps)
