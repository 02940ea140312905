dsp_sources += files('conditioning.c', 'evaluate.c', 'judging.c', 'pressure.c', 'targets.c', 'trial.c')
