settings_sources += files('config.c', 'responses.c', 'source.c')
settings_needs += dependency('libconfig')
