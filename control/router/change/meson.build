change = declare_dependency(
  dependencies: [api, config, host_stack, pcc],
  link_with: static_library('change',
    'change_queue.cpp',
    'difference.cpp',
    'reconfigurer.cpp',
    'renumbering.cpp',
    'routes.cpp',
    dependencies: [api, config, host_stack, pcc]))
