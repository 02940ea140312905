unit_tests += [['web_access', files('test_access.c')]]
