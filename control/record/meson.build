control_sources += files('appender.c', 'lines.c', 'record.c')
