tools_sources += files('check.c', 'design.c', 'input.c', 'keys.c', 'render.c', 'renderer.c',
  'script.c')
commands += ['check', 'design', 'render', 'keys']
