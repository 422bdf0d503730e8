subdir('pcc')
subdir('icmp')
subdir('liveness')
subdir('membership')
subdir('neighbors')

forwarding = declare_dependency(
  dependencies: [boost, model, dataplane],
  link_with: static_library('forwarding',
    'candidate.cpp',
    'choice.cpp',
    'claims.cpp',
    'dataplane_settings.cpp',
    'forwarding.cpp',
    'next_hops.cpp',
    'policy.cpp',
    'policy_admission.cpp',
    'policy_keys.cpp',
    'policy_steering.cpp',
    'policy_table.cpp',
    'pool.cpp',
    'route_table.cpp',
    'sub_domain.cpp',
    'tree_table.cpp',
    dependencies: [boost, model, dataplane, tbb]))

host_stack = declare_dependency(
  dependencies: [forwarding, spdlog],
  link_with: static_library('host-stack',
    'host/interfaces.cpp',
    'host/ip_packet.cpp',
    'host_stack.cpp',
    icmp_sources,
    liveness_sources,
    membership_sources,
    neighbors_sources,
    dependencies: [forwarding, json, spdlog]))

subdir('change')
subdir('show')
subdir('inspect')

router_needs = [change, daemon, inspect, show, tbb]
router_program = executable('braid-router',
  'api_routes.cpp',
  'capture_check.cpp',
  'main.cpp',
  dependencies: router_needs,
  install: true)
