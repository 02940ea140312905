audio_sources += files('guard.c', 'mailbox.c', 'move.c', 'path.c', 'process.c', 'resume.c',
  'rise.c', 'settling.c', 'takeover.c')
