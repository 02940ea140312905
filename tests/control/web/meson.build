unit_tests += [['web_access', files('test_access.c')], ['web_mute', files('test_mute.c')]]
