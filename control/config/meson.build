settings_sources += files('config.c', 'filter_sets.c', 'prepare.c', 'responses.c', 'source.c')
settings_needs += dependency('libconfig')
