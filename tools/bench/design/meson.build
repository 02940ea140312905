benchmark('redesign', executable('bench_redesign', 'peer.c', 'redesign.c', 'rig.c',
  dependencies: tools), timeout: 300)
benchmark('moves', executable('bench_moves', 'moves.c', 'peer.c', 'rig.c', dependencies: tools),
  args: files('../../../conf/listeners.conf'), timeout: 300)
benchmark('scaling', executable('bench_scaling', 'scaling.c', 'rig.c', dependencies: tools),
  timeout: 300)
