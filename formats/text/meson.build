formats_sources += files('cells.c', 'columns.c', 'csv.c', 'encoding.c', 'heading.c')
formats_needs += dependency('libcjson')
