dsp_sources += files('axes.c', 'motion.c', 'track.c')
