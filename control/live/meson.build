control_sources += files('document.c', 'echoes.c', 'hub.c', 'inbox.c', 'osc.c', 'packet.c', 'port.c',
  'poses.c', 'presets.c', 'state.c', 'status.c', 'store.c', 'subscribers.c')
control_needs += dependency('liblo')
