dsp_sources += files('conditioning.c', 'ears.c', 'evaluate.c', 'judging.c', 'pressure.c',
  'spread_draws.c', 'sweeps.c', 'targets.c', 'trial.c', 'unknown.c')
