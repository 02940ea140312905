formats_sources += files('file.c')
foreach folder : ['text', 'sound', 'responses', 'sofa']
  subdir(folder)
endforeach
