dsp_sources += files('arrivals.c', 'bayes.c', 'biquad.c', 'calibrate.c', 'compare.c', 'contrast.c',
  'decay.c', 'deconvolve.c', 'duplicates.c', 'faults.c', 'measured.c', 'microphones.c',
  'noise_study.c', 'placings.c', 'prior.c', 'quality.c', 'repeats.c', 'statistics.c', 'survey.c',
  'sweep.c', 'sweeper.c')
