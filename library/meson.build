library_sources = files('call.c', 'describe.c', 'evaluate.c', 'filters.c', 'findings.c',
  'findings_report.c', 'json.c', 'player.c', 'responses.c', 'scene.c', 'transfer.c')
# The programs link the same objects statically, since they also reach what is not exported.
library_objects = static_library('sz_library', library_sources, dependencies: settings)
library = declare_dependency(dependencies: settings, link_with: library_objects)

# OpenBLAS's threads and our FFT plans outlive any call, so the library is never unloaded.
shared_library_options = {'link_whole': library_objects, 'dependencies': settings,
  'link_args': ['-Wl,--version-script=' + meson.current_source_dir() / 'exports.map',
    '-Wl,-z,nodelete'],
  'link_depends': files('exports.map')}
subdir('python/soundzone')
if get_option('wheel')
  subdir_done()
endif

shared_library('soundzone', kwargs: shared_library_options, version: meson.project_version(),
  soversion: '0', install: true)
install_subdir('python/examples', install_dir: get_option('datadir') / 'soundzone')
install_data('octave/own_filters.m', install_dir: get_option('datadir') / 'soundzone' / 'examples')
install_headers('soundzone/soundzone.h', subdir: 'soundzone')
import('pkgconfig').generate(name: 'soundzone', libraries: '-L${libdir} -lsoundzone',
  description: 'Designs, evaluates and plays the filters of personal sound zones',
  install_dir: get_option('libdir') / 'pkgconfig')
