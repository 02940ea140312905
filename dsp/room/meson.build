dsp_sources += files('box.c', 'copies.c', 'ear_filters.c', 'images.c', 'impulse.c',
  'interpolation.c', 'ism.c', 'kernel.c', 'latency.c', 'measured.c', 'microphones.c', 'modal.c',
  'modes.c', 'neighbours.c', 'own_response.c', 'piston.c', 'point.c', 'points.c', 'recorded.c',
  'resample.c', 'resonances.c', 'room.c', 'sphere.c', 'tail.c', 'wave.c')
vector_loops += [['room', files('kernel_loops.c')]]
