formats_sources += files('file.c')
foreach folder : ['text', 'sound', 'responses', 'sofa', 'measurement']
  subdir(folder)
endforeach
