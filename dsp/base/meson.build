dsp_sources += files('bands.c', 'blas.c', 'cache.c', 'cpu.c', 'error.c', 'fft.c', 'filters.c', 'job.c',
  'memory.c', 'random.c', 'stage.c', 'workers.c')
