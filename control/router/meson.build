subdir('forwarding')
subdir('pcc')
subdir('icmp')
subdir('liveness')
subdir('membership')
subdir('neighbors')

host_stack = declare_dependency(
  dependencies: [forwarding, spdlog],
  link_with: static_library('host-stack',
    'host/interfaces.cpp',
    'host/ip_packet.cpp',
    'host_stack/host_stack.cpp',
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
