unit_tests += [
  ['params', files('test_params.c')],
  ['address', files('test_address.c')],
  ['config', files('test_config.c')],
  ['measured_air', files('test_measured_air.c')],
  ['pattern', files('test_pattern.c')],
  ['peer', files('test_peer.c')],
]
