show = declare_dependency(
  dependencies: [api, host_stack, pcc],
  link_with: static_library('show',
    'lsp_metrics.cpp',
    'metrics.cpp',
    'path_loads.cpp',
    'routes.cpp',
    'traffic.cpp',
    'views.cpp',
    dependencies: [api, host_stack, pcc]))
