settings_sources += files('address.c', 'changes.c', 'describe.c', 'key.c', 'lists.c', 'live.c', 'nearest.c',
  'pad.c', 'param.c', 'pattern.c', 'peer.c', 'settings.c', 'tracking.c', 'unused.c', 'value.c',
  'array_params.c', 'audio_params.c', 'design_params.c', 'osc_params.c', 'room_params.c', 'web_params.c',
  'filter_params.c', 'tracker_params.c', 'zone_params.c')
