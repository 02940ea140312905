foreach name : ['echoes', 'hub', 'inbox', 'packet', 'state']
  unit_tests += [['live_' + name, files('test_@0@.c'.format(name))]]
endforeach
