formats_sources += files('sound.c')
formats_needs += dependency('sndfile')
