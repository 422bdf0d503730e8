subdir('pcc')

forwarding = declare_dependency(
  dependencies: [model, dataplane],
  link_with: static_library('forwarding',
    'candidate.cpp',
    'choice.cpp',
    'forwarding.cpp',
    'next_hops.cpp',
    'policy.cpp',
    'policy_table.cpp',
    'route_table.cpp',
    'sub_domain.cpp',
    'tree_table.cpp',
    dependencies: [model, dataplane]))

executable('braid-router', 'api_routes.cpp', 'dataplane_settings.cpp', 'main.cpp', 'views.cpp',
  dependencies: [api, config, daemon, forwarding, pcc],
  install: true)
