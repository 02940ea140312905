dsp_sources += files('bands.c', 'blas.c', 'cpu.c', 'error.c', 'fft.c', 'filters.c', 'job.c',
  'memory.c', 'random.c', 'stage.c')
