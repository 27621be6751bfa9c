stdio_lib = static_library(
  'stdio',
  files('entry_points.cpp', 'record_stream.cpp'),
  dependencies: frontend_dep,
  kwargs: unit,
)
entry_point_libs += stdio_lib

zos_wrapper_sources = files('wrappers.c')

# Each has a wrapper there.
zos_wrapped = '''
  fopen fopen64 freopen freopen64 fclose fread fread_unlocked __fread_chk __fread_unlocked_chk
  fwrite fwrite_unlocked rewind fseek fseeko fseeko64 ftell ftello ftello64
  fgetpos fgetpos64 fsetpos fsetpos64
'''.split()
zos_link_arg = '-Wl,--wrap=' + ',--wrap='.join(zos_wrapped)
