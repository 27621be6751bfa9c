tnt_compiler_deps = [dictionary_dep]
tnt_compiler_lib = static_library(
  'tnt_compiler',
  files(
    'compiler.cpp',
  ),
  dependencies: tnt_compiler_deps,
  kwargs: unit,
)
tnt_compiler_dep = declare_dependency(link_with: tnt_compiler_lib, dependencies: tnt_compiler_deps)
