dsp_sources += files('bayes.c', 'biquad.c', 'calibrate.c', 'decay.c', 'deconvolve.c', 'prior.c',
  'noise_study.c', 'repeats.c', 'sweep.c')
