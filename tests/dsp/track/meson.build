unit_tests += [['track', files('test_track.c')], ['axes', files('test_axes.c')]]
