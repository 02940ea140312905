control_sources += files('access.c', 'channel.c', 'http.c', 'latest.c', 'map_job.c', 'messages.c',
  'microphones.c', 'predictor.c', 'session.c', 'web.c')

page = files('page/array.js', 'page/colours.js', 'page/compare.js', 'page/contrast.js',
  'page/controls.css', 'page/design.js', 'page/dom.js', 'page/drawings.css', 'page/format.js',
  'page/heads.js', 'page/icon.svg', 'page/index.html', 'page/layout.css', 'page/levels.js',
  'page/link.js', 'page/listeners.js', 'page/locks.js', 'page/main.js', 'page/map.js',
  'page/microphones.js', 'page/names.js', 'page/outputs.js', 'page/placing.js', 'page/plan.js',
  'page/presets.js', 'page/protocol.js', 'page/record.js', 'page/settings.js', 'page/stale.js',
  'page/status.js', 'page/store.js', 'page/tags.js', 'page/tolerance.js', 'page/tracking.js',
  'page/undo.js', 'page/view.js', 'page/widgets.js')
control_sources += custom_target('page', input: page, output: 'assets.c',
  command: [find_program('embed.py'), '@OUTPUT@', '@INPUT@'])
control_needs += dependency('libwebsockets', version: '>=4.1')
