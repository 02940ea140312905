project('soundzone', 'c',
  version: '0.1.0',
  meson_version: '>= 1.0.0',
  default_options: ['c_std=c17', 'optimization=2', 'debug=true', 'warning_level=2', 'b_pie=true'])

cc = meson.get_compiler('c')
add_project_arguments('-D_GNU_SOURCE', '-DSZ_VERSION="@0@"'.format(meson.project_version()),
  '-fno-math-errno', '-Wshadow', '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wformat=2',
  '-Wno-format-nonliteral', cc.get_supported_arguments('-Wno-format-truncation'), language: 'c')
if get_option('fuzzers')
  add_project_arguments('-fsanitize=fuzzer-no-link', language: 'c')
endif
root = include_directories('.')

# Each folder adds its files to its layer's list. A file that needs its own compiler flags is a
# static library, whose objects go into the layer's *_objects.
dsp_sources = []
dsp_objects = []
dsp_needs = [cc.find_library('m'), dependency('threads'), dependency('fftw3'),
  dependency('fftw3f'), dependency('openblas'), dependency('lapacke'), dependency('soxr')]
subdir('dsp')
dsp = declare_dependency(include_directories: root, dependencies: dsp_needs,
  link_with: static_library('sz_dsp', dsp_sources, objects: dsp_objects,
    include_directories: root, dependencies: dsp_needs))

formats_sources = []
formats_needs = [dsp]
subdir('formats')
formats = declare_dependency(dependencies: formats_needs,
  link_with: static_library('sz_formats', formats_sources, dependencies: formats_needs))

audio_sources = []
subdir('engine/audio')
audio = declare_dependency(dependencies: dsp,
  link_with: static_library('sz_audio', audio_sources, dependencies: dsp))

settings_sources = []
settings_needs = [formats, audio]
subdir('control/params')
subdir('control/config')
settings = declare_dependency(dependencies: settings_needs,
  link_with: static_library('sz_settings', settings_sources, dependencies: settings_needs))

subdir('library')
if get_option('wheel')
  subdir_done()
endif

# Nothing above this line needs JACK or a socket.
engine_sources = []
engine_needs = [audio, dependency('jack')]
subdir('engine')
engine = declare_dependency(dependencies: engine_needs,
  link_with: static_library('sz_engine', engine_sources, dependencies: engine_needs))

control_sources = []
control_needs = [settings, engine]
subdir('control/record')
subdir('control/live')
subdir('control/track')
subdir('control/web')
control = declare_dependency(dependencies: control_needs,
  link_with: static_library('sz_control', control_sources, dependencies: control_needs))

subdir('tools')
subdir('systemd')
install_subdir('conf', install_dir: get_option('datadir') / 'soundzone')
install_subdir('docs', install_dir: get_option('datadir') / 'doc' / 'soundzone')
install_data('README.md', install_dir: get_option('datadir') / 'doc' / 'soundzone')
if get_option('tests')
  subdir('tests')
endif
