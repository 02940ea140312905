# It drives the daemon, jackd and Chromium through the helpers of the end-to-end tests.
debian_python = find_program('/usr/bin/python3', required: false)
if debian_python.found()
  benchmark('page', debian_python,
    args: ['-B', meson.project_source_root() / 'tests/e2e/page_speed.py'],
    env: {'SZ_BUILD': meson.project_build_root()}, depends: soundzoned, timeout: 600)
endif
