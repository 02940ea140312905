unit_tests += [['workers', files('test_workers.c')]]
