dsp_sources += files('energies.c', 'normal.c', 'problem.c', 'shadow.c', 'subarray.c')
