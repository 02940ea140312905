formats_sources += files('formats.c', 'mat.c', 'mat5_check.c', 'mat_file.c', 'wav_folder.c')
formats_needs += [dependency('matio'), dependency('zlib')]
