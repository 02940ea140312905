control_sources += files('comparison.c', 'document.c', 'echoes.c', 'get.c', 'hub.c', 'inbox.c',
  'matching.c', 'osc.c', 'packet.c', 'port.c', 'poses.c', 'presets.c', 'queries.c', 'state.c',
  'status.c', 'store.c', 'subscribers.c')
control_needs += dependency('liblo')
