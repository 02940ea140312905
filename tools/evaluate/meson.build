tools_sources += files('evaluate.c', 'inputs.c', 'report.c')
commands += ['evaluate']
