dsp_sources += files('kernel.c')

foreach name, flags : instruction_sets
  dsp_objects += static_library('sz_lanes_' + name, 'kernel_@0@.c'.format(name),
    c_args: flags + ['-ffp-contract=fast'], include_directories: root,
    build_by_default: false).extract_all_objects(recursive: false)
endforeach
