control_sources += files('natnet.c', 'opentrack.c', 'osc.c', 'feed.c', 'tracker.c')
