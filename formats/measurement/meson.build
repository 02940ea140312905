formats_sources += files('calibration.c', 'comment.c', 'journal.c')
