protocol_deps = [dictionary_dep]
protocol_lib = static_library(
  'protocol',
  files(
        'channel.cpp',
    'locked_record.cpp',
    'read_ahead.cpp',
    'remote_channel.cpp',
    'socket.cpp',
    'wire.cpp',
  ),
  dependencies: protocol_deps,
  implicit_include_directories: false,
)
protocol_dep = declare_dependency(link_with: protocol_lib, dependencies: protocol_deps)
