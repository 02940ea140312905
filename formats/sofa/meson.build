formats_sources += files('file.c', 'geometry.c', 'read.c', 'write.c')
formats_needs += dependency('netcdf')
