api = declare_dependency(
  include_directories: root,
  dependencies: [boost, json, model, threads],
  link_with: static_library('api',
    'connection.cpp',
    'metrics.cpp',
    'routes.cpp',
    'server.cpp',
    'stream.cpp',
    'tcp_socket.cpp',
    'unix_socket.cpp',
    include_directories: root,
    dependencies: [boost, fmt, json, model, threads]))
