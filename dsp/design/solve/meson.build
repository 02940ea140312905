dsp_sources += files('choose.c', 'grams.c', 'kernel.c', 'lambda.c', 'lanes.c', 'pass.c', 'solver.c')

lane_kernels = {'plain': []}
if host_machine.cpu_family() == 'x86_64'
  lane_kernels += {'avx2': ['-mavx2', '-mfma'], 'avx512': ['-mavx512f', '-mavx512dq', '-mavx512vl']}
endif
foreach name, flags : lane_kernels
  dsp_objects += static_library('sz_lanes_' + name, 'kernel_@0@.c'.format(name),
    c_args: flags + ['-ffp-contract=fast'], include_directories: root,
    build_by_default: false).extract_all_objects(recursive: false)
endforeach
