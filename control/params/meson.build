settings_sources += files('address.c', 'changes.c', 'describe.c', 'key.c', 'lists.c', 'live.c', 'nearest.c',
  'pad.c', 'param.c', 'pattern.c', 'peer.c', 'settings.c', 'tracking.c', 'unused.c', 'value.c',
  'array_rows.c', 'audio_rows.c', 'design_rows.c', 'osc_rows.c', 'room_rows.c', 'web_rows.c',
  'filter_rows.c', 'tracker_rows.c', 'zone_rows.c')
