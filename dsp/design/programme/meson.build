dsp_sources += files('energies.c', 'normal.c', 'shadow.c', 'subarray.c')
