dsp_sources += files('ceiling.c', 'cut.c', 'equaliser.c', 'exact.c', 'kernel.c', 'operator.c')
vector_loops += [['fit', files('kernel_loops.c')]]
