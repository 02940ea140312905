foreach folder : ['base', 'scene', 'room', 'design', 'convolve', 'analysis/evaluation',
    'analysis/field', 'measure']
  subdir(folder)
endforeach
