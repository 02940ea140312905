dsp_sources += files('averaged_lanes.c', 'choose.c', 'equations.c', 'grams.c', 'lambda.c',
  'lane_system.c', 'lanes.c', 'pass.c', 'solver.c')
