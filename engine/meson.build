engine_sources += files('client.c', 'clock.c', 'engine.c', 'gate.c', 'link.c', 'log.c',
  'patchbay.c', 'player.c', 'redesign.c', 'timeline.c', 'timing.c', 'wake.c', 'warnings.c')
