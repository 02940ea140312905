tools_sources += files('daemon.c', 'remote.c', 'send.c', 'status.c', 'systemd.c')
commands += ['status', 'send']
