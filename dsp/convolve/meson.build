dsp_sources += files('bank.c', 'convolver.c', 'groups.c', 'history.c', 'lanes/kernel.c',
  'lanes/kernel_plain.c', 'level.c', 'limiter.c', 'matrix.c', 'partitioning.c',
  'ramp.c', 'transform.c')

convolve_kernels = {
  'x86_64': {'avx2': ['-mavx2', '-mfma'],
             'avx512': ['-mavx512f', '-mavx512dq', '-mavx512vl', '-mfma']},
  'aarch64': {'neon': []},
}
foreach name, flags : convolve_kernels.get(host_machine.cpu_family(), {})
  dsp_objects += static_library('sz_convolve_' + name, 'lanes/kernel_@0@.c'.format(name),
    include_directories: root, c_args: flags + ['-ffp-contract=fast']
  ).extract_all_objects(recursive: false)
endforeach
