suites += {
  'dictionary': {
    'sources': files(
      'bench.cpp',
      'cluster_test.cpp',
      'command_test.cpp',
      'ddl_test.cpp',
      'ddl_messages_test.cpp',
      'table_test.cpp',
    ),
  },
}
