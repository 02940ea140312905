# A folder adds to `unit_tests` a row of [name, files] for each cmocka program.
unit_tests = []
subdir('support')
foreach folder : ['dsp/base', 'dsp/room', 'dsp/design', 'dsp/design/methods', 'dsp/convolve',
    'dsp/analysis', 'dsp/measure', 'dsp/analysis/field', 'dsp/track', 'engine', 'engine/audio',
    'control', 'control/live', 'control/web', 'formats/text', 'formats/responses', 'fuzz',
    'library']
  subdir(folder)
endforeach
# These start no thread, so the thread sanitizer would spend minutes on them and check nothing.
one_thread = ['convolver', 'convolver_partitioning', 'survey', 'audio_path', 'audio_rise',
  'models', 'interpolation', 'parsers']
foreach row : unit_tests
  test(row[0], executable('test_' + row[0], row[1], dependencies: test_support),
    env: {'OPENBLAS_NUM_THREADS': '1'}, # as in the programs
    suite: row[0] in one_thread ? ['one_thread'] : [],
    workdir: meson.project_source_root(), timeout: 300)
endforeach
