fmt_compiler_deps = [dictionary_dep]
fmt_compiler_lib = static_library(
  'fmt_compiler',
  files(
    'compiler.cpp',
    'punch.cpp',
  ),
  dependencies: fmt_compiler_deps,
  kwargs: unit,
)
fmt_compiler_dep = declare_dependency(link_with: fmt_compiler_lib, dependencies: fmt_compiler_deps)
