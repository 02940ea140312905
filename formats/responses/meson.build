formats_sources += files('folder.c', 'mat.c', 'mat5.c', 'mat5_check.c', 'mat73.c', 'mat_file.c',
  'natural_order.c', 'npy.c', 'pattern.c', 'read.c', 'stored_array.c')
formats_needs += [dependency('matio'), dependency('hdf5', language: 'c'), dependency('zlib')]
