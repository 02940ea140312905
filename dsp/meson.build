# A row of [name, file] is compiled for each instruction set, as the kernel sz_<name>_kernel_<set>.
vector_loops = []
instruction_sets = {'plain': []}
if host_machine.cpu_family() == 'x86_64'
  instruction_sets += {'avx2': ['-mavx2', '-mfma'],
    'avx512': ['-mavx512f', '-mavx512dq', '-mavx512vl', '-mfma', '-mprefer-vector-width=512']}
endif

foreach folder : ['base', 'scene', 'room', 'design', 'convolve', 'analysis/evaluation',
    'analysis/field', 'listen', 'measure', 'track']
  subdir(folder)
endforeach

foreach row : vector_loops
  foreach set, flags : instruction_sets
    kernel = 'sz_@0@_kernel_@1@'.format(row[0], set)
    dsp_objects += static_library(kernel, row[1], include_directories: root, build_by_default: false,
      c_args: flags + ['-ffp-contract=fast', '-DKERNEL=' + kernel]
    ).extract_all_objects(recursive: false)
  endforeach
endforeach
