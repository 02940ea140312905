dsp_sources += files('listener.c', 'room_player.c')
