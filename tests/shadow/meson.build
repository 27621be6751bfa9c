suites += {
  'shadow': {
    'sources': files(
      '../frontend/cobol/driver.cpp',
      '../frontend/cobol/rig.cpp',
      'comparing_test.cpp',
      'safety_test.cpp',
    ),
  },
}
