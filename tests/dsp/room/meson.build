foreach name : ['points', 'models', 'measured', 'room_keys', 'ear_paths', 'interpolation']
  unit_tests += [[name, files('test_' + name + '.c', 'rooms.c')]]
endforeach
