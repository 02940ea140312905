unit_tests += [
  ['params', files('test_params.c')],
  ['address', files('test_address.c')],
  ['config', files('test_config.c')],
  ['peer', files('test_peer.c')],
]
