foreach name : ['points', 'models', 'measured', 'room_keys']
  unit_tests += [[name, files('test_' + name + '.c', 'rooms.c')]]
endforeach
