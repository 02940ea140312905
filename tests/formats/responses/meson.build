unit_tests += [['mat', files('test_mat.c')], ['sofa', files('test_sofa.c')]]
