suites += {'sql': {'sources': files('agreement_test.cpp', 'sql_test.cpp', 'views_test.cpp')}}
