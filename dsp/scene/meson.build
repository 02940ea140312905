dsp_sources += files('filter_sets.c', 'responses.c', 'scene.c')
