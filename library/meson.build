library_sources = files('call.c', 'describe.c', 'evaluate.c', 'filters.c', 'findings.c',
  'findings_report.c', 'json.c', 'player.c', 'responses.c', 'scene.c')
# The programs link the same objects statically, since they also reach what is not exported.
library_objects = static_library('sz_library', library_sources, dependencies: settings)
library = declare_dependency(dependencies: settings, link_with: library_objects)

# Threads of OpenBLAS's and our FFT plans outlive any call, so the library is never unloaded.
exports = files('exports.map')
library_link_args = ['-Wl,--version-script=' + meson.current_source_dir() / 'exports.map',
  '-Wl,-z,nodelete']
libsoundzone = shared_library('soundzone', link_whole: library_objects, dependencies: settings,
  link_args: library_link_args, link_depends: exports, version: meson.project_version(),
  soversion: '0', install: true)
install_headers('soundzone/soundzone.h', subdir: 'soundzone')
import('pkgconfig').generate(name: 'soundzone', libraries: '-L${libdir} -lsoundzone',
  description: 'Designs, evaluates and plays the filters of personal sound zones',
  install_dir: get_option('libdir') / 'pkgconfig')
