dsp_sources += files('grid.c', 'table.c')
