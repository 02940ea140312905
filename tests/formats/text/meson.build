unit_tests += [['csv', files('test_csv.c')]]
