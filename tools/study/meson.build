tools_sources += files('compare.c', 'listing.c', 'variants.c', 'papers.c', 'study.c', 'thesis.c',
  'lee.c', 'jacobsen.c', 'gallian.c')
commands += ['compare', 'papers']

# The papers' configs are built in, so that `soundzone papers` runs from anywhere.
configs = ''
foreach name : ['thesis-setup1', 'thesis-setup2', 'lee', 'jacobsen', 'gallian', 'gallian-cabin']
  text = import('fs').read('../../conf' / name + '.conf')
  text = text.replace('\\', '\\\\').replace('"', '\\"').replace('\n', '\\n')
  configs += 'const char sz_conf_@0@[] = "@1@";\n'.format(name.underscorify(), text)
endforeach
tools_sources += configure_file(input: 'configs.c.in', output: 'configs.c',
  configuration: {'CONFIGS': configs})
