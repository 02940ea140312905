dsp_sources += files('box.c', 'copies.c', 'latency.c',
  'images.c', 'impulse.c', 'ism.c', 'measured.c', 'microphones.c',
  'modal.c', 'modes.c', 'piston.c', 'point.c', 'points.c', 'resample.c', 'resonances.c', 'room.c',
  'tail.c')
