tools_sources += files('audience.c', 'check.c', 'design.c', 'designed.c', 'input.c', 'keys.c',
  'listen.c', 'loudness.c', 'render.c', 'renderer.c', 'script.c', 'task.c')
tools_needs += dependency('libebur128')
commands += ['check', 'design', 'render', 'listen', 'keys']
