convolve_reference = files('reference.c')
unit_tests += [
  ['convolver', files('test_convolver.c', 'kernel_wide.c') + convolve_reference],
  ['convolver_partitioning', files('test_partitioning.c') + convolve_reference],
]

# tests/e2e/test_neon.py builds this for Arm. A build for this machine keeps it compiling and linted.
executable('neon_check', 'neon_check.c', convolve_reference, dependencies: engine)
