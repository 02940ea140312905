tools_sources += files('daemon.c', 'line_up.c', 'remote.c', 'send.c', 'status.c', 'systemd.c')
commands += ['status', 'send', 'line_up']
