unit_tests += [
  ['bayes', files('test_bayes.c')],
  ['calibrate', files('test_calibrate.c')],
  ['decay', files('test_decay.c')],
  ['deconvolve', files('test_deconvolve.c')],
  ['placings', files('test_placings.c', 'simulated_rig.c')],
  ['repeats', files('test_repeats.c')],
  ['survey', files('test_survey.c', 'simulated_rig.c')],
]
