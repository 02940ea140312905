tools_sources += files('command.c', 'help.c', 'json.c', 'load.c')
tools_sources += configure_file(input: 'folders.c.in', output: 'folders.c',
  configuration: {'DATADIR': get_option('prefix') / get_option('datadir')})
