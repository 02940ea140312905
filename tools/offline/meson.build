tools_sources += files('check.c', 'design.c', 'designed.c', 'input.c', 'keys.c', 'render.c',
  'renderer.c', 'script.c')
commands += ['check', 'design', 'render', 'keys']
