foreach folder : ['base', 'acoustics', 'design', 'design/methods', 'design/targets', 'convolve',
    'analysis', 'measure', 'analysis/field']
  subdir(folder)
endforeach
