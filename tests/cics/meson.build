suites += {
  'cics': {
    'sources': files(
      'exclusive_test.cpp',
      'files_test.cpp',
      'region.cpp',
      'script.cpp',
      'sharing_test.cpp',
      'tasks_test.cpp',
      'translator_test.cpp',
    ),
  },
}
