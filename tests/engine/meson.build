relay_exit = shared_module(
  'RELAY',
  'relay_exit.c',
  name_prefix: '',
  include_directories: root_include,
  build_by_default: false,
)

suites += {
  'engine': {
    'sources': files(
      'exclusive_test.cpp',
      'exits_test.cpp',
      'interface_test.cpp',
      'model_test.cpp',
      'navigator.cpp',
      'precompiler_test.cpp',
      'rules_test.cpp',
      'script_test.cpp',
    ),
    'link_with': dml_entry_lib,
    'depends': relay_exit,
  },
}
