suites += {
  'release': {
    'sources': files('exports_test.cpp', 'fixture_test.cpp', 'mistakes_test.cpp', 'usage_test.cpp'),
    'depends': [shadow_tap, man_page, bash_completion],
  },
}
