foreach name : ['continuity', 'player', 'timing']
  unit_tests += [['engine_' + name, files('test_@0@.c'.format(name))]]
endforeach

jack_probe = executable('jack_probe', 'jack_probe.c', dependencies: engine)

# Debian's NumPy belongs to Debian's own Python.
system_python = find_program('/usr/bin/python3', required: false)
if system_python.found() and not get_option('benchmarks').disabled()
  benchmark('daemon', system_python, args: files('../e2e/response_time.py'),
    env: {'SZ_BUILD': meson.project_build_root()}, depends: soundzoned, timeout: 120)
  foreach name, options : {'walking': [], 'soak': ['--tracked', '--seconds', '150']}
    benchmark(name, system_python, args: ['-B', files('../e2e/@0@.py'.format(name)), options],
      env: {'SZ_BUILD': meson.project_build_root()}, depends: [soundzoned, jack_probe],
      timeout: 1500)
  endforeach
endif
