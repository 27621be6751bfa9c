suites += {
  'admin': {
    'sources': files(
      'backup_test.cpp',
      'check_test.cpp',
      'checksum_test.cpp',
      'fault_test.cpp',
      'faulty_disk.cpp',
      'library.cpp',
      'migration_test.cpp',
    ),
  },
}
