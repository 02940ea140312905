dsp_sources += files('beam.c', 'channels.c',
  'geometry.c', 'optimal.c', 'plane.c', 'point.c', 'speaker.c',
  'speakers.c', 'target.c', 'unit.c')
