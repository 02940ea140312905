unit_tests += [['evaluate', files('test_evaluate.c')]]
unit_tests += [['sphere', files('test_sphere.c')]]
