formats_sources += files('container.c', 'decoder.c', 'filters.c', 'io.c', 'sound.c')
formats_needs += [dependency('sndfile'), dependency('libmpg123')]
