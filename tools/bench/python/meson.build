benchmark('python', python, args: files('overhead.py', '../../../conf/thesis-setup2.conf',
    '../../../conf/room-ism.conf'),
  env: {'PYTHONPATH': meson.project_build_root() / 'library/python'}, timeout: 120)
