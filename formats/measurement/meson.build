formats_sources += files('journal.c')
