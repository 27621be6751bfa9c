suites += {
  'postgres': {
    'sources': files(
      '../custody/library.cpp',
      '../engine/named_locks_test.cpp',
      '../engine/store_contract_test.cpp',
      '../views/agreement_test.cpp',
      'commands_test.cpp',
      'custody_test.cpp',
      'exclusive_test.cpp',
      'faults_test.cpp',
      'migration_test.cpp',
      'settings_test.cpp',
      'writers_test.cpp',
    ),
    'wrapper': find_program('../support/postgres.py'),
  },
}
