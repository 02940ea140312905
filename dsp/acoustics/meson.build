dsp_sources += files('impulse.c', 'microphones.c', 'points.c', 'resample.c', 'responses.c',
  'room.c', 'tail.c', 'models/box.c', 'models/images.c', 'models/ism.c', 'models/measured.c',
  'models/modal.c', 'models/modes.c', 'models/piston.c', 'models/point.c',
  'models/resonances.c')
dsp_sources += files('copies.c', 'latency.c')
