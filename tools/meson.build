# A folder adds NAME to `commands` for each `const sz_command sz_command_NAME` that it defines.
commands = []
tools_sources = []
tools_needs = [control, library, dependency('pangocairo'), dependency('libsystemd')]
foreach folder : ['cli', 'offline', 'evaluate', 'study', 'daemon', 'measure', 'plot', 'capacity']
  subdir(folder)
endforeach
tools = declare_dependency(dependencies: tools_needs,
  link_with: static_library('sz_tools', tools_sources, dependencies: tools_needs))

declarations = ''
rows = ''
foreach name : commands
  declarations += 'extern const sz_command sz_command_@0@;\n'.format(name)
  rows += '&sz_command_@0@, '.format(name)
endforeach
command_table = configure_file(input: 'cli/commands.c.in', output: 'commands.c',
  configuration: {'DECLARATIONS': declarations, 'ROWS': rows})

# The programs are built in tools/ of the build folder.
soundzone = executable('soundzone', 'soundzone.c', command_table, dependencies: tools,
  install: true)
soundzoned = executable('soundzoned', 'soundzoned.c', dependencies: tools, install: true)
subdir('manual')

if not get_option('benchmarks').disabled()
  foreach folder : ['audio', 'design', 'python', 'rooms', 'web']
    subdir('bench' / folder)
  endforeach
endif
