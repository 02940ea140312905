formats_sources += files('csv.c', 'encoding.c')
formats_needs += dependency('libcjson')
