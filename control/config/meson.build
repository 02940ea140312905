settings_sources += files('config.c', 'prepare.c', 'responses.c', 'source.c')
settings_needs += dependency('libconfig')
