dsp_sources += files('check.c', 'designer.c', 'level.c', 'problems.c', 'report.c', 'schedule.c', 'trim.c',
  'weights.c')
foreach step : ['room', 'programme', 'targets', 'zones', 'methods', 'solve', 'fit']
  subdir(step)
endforeach
