dsp_sources += files('average.c', 'averages.c', 'covariance.c', 'poses.c', 'transfer.c')
