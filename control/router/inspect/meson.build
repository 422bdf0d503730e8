inspect = declare_dependency(
  dependencies: [config, show],
  link_with: static_library('inspect',
    'capture.cpp',
    'routes.cpp',
    'pcapng.cpp',
    'trace.cpp',
    'trace_choice.cpp',
    'trace_frame.cpp',
    'trace_multicast.cpp',
    'trace_route.cpp',
    dependencies: [config, show]))
