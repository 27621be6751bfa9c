suites += {
  'concurrency': {
    'sources': files(
      '../../engine/navigator.cpp',
      'ledger.cpp',
      'read_log_test.cpp',
      'stale_files_test.cpp',
      'stale_records_test.cpp',
      'utilities_test.cpp',
    ),
  },
}
