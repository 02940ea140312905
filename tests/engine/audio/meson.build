foreach name : ['handover', 'path', 'real_time', 'rise', 'safety']
  unit_tests += [['audio_' + name, files('test_@0@.c'.format(name), 'player.c') + convolve_reference]]
endforeach
