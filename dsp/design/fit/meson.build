dsp_sources += files('ceiling.c', 'cut.c')
