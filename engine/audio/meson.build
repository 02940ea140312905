audio_sources += files('guard.c', 'mailbox.c', 'path.c', 'process.c', 'settling.c')
