suites += {
  'server': {
    'sources': files(
      'client.cpp',
      'commands_test.cpp',
      'locks_test.cpp',
      'operation_test.cpp',
      'positions_test.cpp',
      'read_ahead_test.cpp',
      'write_set_test.cpp',
    ),
  },
}
