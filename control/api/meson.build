api = declare_dependency(
  include_directories: root,
  dependencies: [boost, json, threads],
  link_with: static_library('api',
    'routes.cpp',
    'server.cpp',
    'unix_socket.cpp',
    include_directories: root,
    dependencies: [boost, fmt, json, threads]))
