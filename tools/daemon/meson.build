tools_sources += files('daemon.c', 'line_up.c', 'qr_code.c', 'remote.c', 'send.c', 'status.c', 'systemd.c')
tools_needs += dependency('libqrencode')
commands += ['status', 'send', 'line_up']
