tools_sources += files('calibration.c', 'identify.c', 'measure.c', 'measure_report.c',
  'measure_request.c', 'microphones.c', 'noise_study.c', 'rig.c', 'room.c',
  'room_player.c', 'survey.c',
  'tool_jack.c', 'verify.c', 'verify_report.c', 'wiring.c')
commands += ['identify', 'measure', 'verify', 'room', 'noise_study']
