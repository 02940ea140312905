dsp_sources += files('transfer.c')
