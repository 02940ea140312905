modules = ['__init__.py', '_library.py', 'client.py', 'player.py', 'scene.py', 'py.typed']
wheel = get_option('wheel')

# With these, library/python of the build folder serves as a PYTHONPATH.
foreach name : modules
  import('fs').copyfile(name)
endforeach
# Debian's NumPy belongs to Debian's own Python. meson-python names the one that a wheel is for.
python = import('python').find_installation(
  wheel or not import('fs').exists('/usr/bin/python3') ? 'python3' : '/usr/bin/python3')
shared_module('soundzone', kwargs: shared_library_options, install: wheel,
  install_dir: python.get_install_dir(pure: false, subdir: 'soundzone'))
python.install_sources(modules, subdir: 'soundzone', pure: not wheel)
