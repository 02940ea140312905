dsp_sources += files('acc.c', 'broadband_span.c', 'correlation.c', 'ds.c', 'eigenbasis.c',
  'file.c', 'method.c', 'pm.c', 'synthesis.c', 'tridiagonal.c', 'variation.c', 'vast.c', 'vast_time.c',
  'wpm.c', 'wpm_tv.c')
