suites += {
  'limits': {'sources': files('caps.cpp', 'data_test.cpp', 'source_test.cpp')},
}
