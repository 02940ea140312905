foreach folder : ['base', 'scene', 'room', 'design', 'convolve', 'analysis/evaluation',
    'analysis/field', 'measure', 'track']
  subdir(folder)
endforeach
