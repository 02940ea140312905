dsp_sources += files('check.c', 'designer.c', 'level.c', 'problems.c', 'report.c', 'schedule.c', 'steps.c', 'trim.c',
  'weights.c')
foreach step : ['room', 'programme', 'targets', 'vector', 'zones', 'methods', 'solve', 'fit']
  subdir(step)
endforeach
