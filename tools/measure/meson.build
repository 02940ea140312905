tools_sources += files('followed.c', 'identify.c', 'measure.c', 'measure_output.c', 'measure_report.c',
  'measure_request.c', 'noise_study.c', 'recorder.c', 'rig.c', 'room.c',
  'tool_jack.c', 'verify.c', 'verify_daemon.c', 'verify_report.c', 'wiring.c')
commands += ['identify', 'measure', 'verify', 'room', 'noise_study']
