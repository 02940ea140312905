dsp_sources += files('average.c', 'averages.c', 'covariance.c', 'image.c', 'poses.c', 'transfer.c')
