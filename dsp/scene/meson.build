dsp_sources += files('responses.c', 'scene.c')
