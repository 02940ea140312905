unit_tests += [['library_threads', files('test_threads.c')]]

# The linker sends our own code's allocations through the test.
wrapped = []
foreach name : ['malloc', 'calloc', 'realloc', 'posix_memalign', 'strdup', 'asprintf',
    'open_memstream', 'free']
  wrapped += '-Wl,--wrap=' + name
endforeach
test('library_memory',
  executable('test_library_memory', 'test_memory.c', 'failing_allocator.c', link_args: wrapped,
    dependencies: [library, dependency('cmocka')]),
  suite: 'one_thread',
  env: {'OPENBLAS_NUM_THREADS': '1'}, workdir: meson.project_source_root(), timeout: 300)
