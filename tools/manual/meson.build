manual = executable('manual', 'manual.c', command_table, dependencies: tools)
foreach page : [['soundzone.1', 'man1'], ['soundzoned.1', 'man1'], ['soundzone.conf.5', 'man5']]
  custom_target(page[0], output: page[0], command: [manual, page[0]], capture: true,
    install: true, install_dir: get_option('mandir') / page[1])
endforeach

# bash loads a completion by its program's name.
completions = get_option('datadir') / 'bash-completion' / 'completions'
completion = executable('completion', 'completion.c', command_table, dependencies: tools)
custom_target('bash-completion', input: 'completion.bash', output: 'soundzone',
  command: [completion, '@INPUT@'], capture: true, install: true, install_dir: completions)
install_symlink('soundzoned', pointing_to: 'soundzone', install_dir: completions)
