suites += {
  'acb': {
    'sources': files(
      'blocks_test.cpp',
      'conformance_test.cpp',
      'fixture.cpp',
      'keyed_test.cpp',
      'model.cpp',
      'model_test.cpp',
      'organizations_test.cpp',
      'programs_test.cpp',
      'zos_test.cpp',
    ),
    'link_with': [zos_wrappers, macros_lib, stdio_lib],
    'link_args': [zos_link_arg],
  },
}
