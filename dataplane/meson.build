dpdk = dependency('libdpdk', version: '>= 22.11', include_type: 'system')
hwloc = dependency('hwloc', include_type: 'system')
pcap = dependency('libpcap', include_type: 'system')

# Generic vectors pass between functions that are always inlined, so their ABI does not matter.
# DPDK's QSBR has a fence, which ThreadSanitizer warns of but does not need.
dataplane_args = meson.get_compiler('cpp').get_supported_arguments('-Wno-psabi', '-Wno-tsan')

dataplane = declare_dependency(
  include_directories: root,
  compile_args: dataplane_args,
  dependencies: threads,
  link_with: static_library('dataplane',
    'net/flow_hash.cpp',
    'runtime/buffer_pool.cpp',
    'runtime/capture_file.cpp',
    'runtime/dataplane.cpp',
    'runtime/device_string.cpp',
    'runtime/dpdk_log.cpp',
    'runtime/eal.cpp',
    'runtime/kernel_interface.cpp',
    'runtime/link_monitor.cpp',
    'runtime/memif_guard.cpp',
    'runtime/placement.cpp',
    'runtime/port.cpp',
    'runtime/resource_plan.cpp',
    'runtime/worker.cpp',
    'stages/bier_impose.cpp',
    'stages/bier_input.cpp',
    'stages/bier_replicate.cpp',
    'stages/egress.cpp',
    'stages/ethernet_input.cpp',
    'stages/forward.cpp',
    'stages/ipv4_input.cpp',
    'stages/ipv6_input.cpp',
    'stages/mpls_input.cpp',
    'tables/bift.cpp',
    'tables/flow_table.cpp',
    'tables/hash_ranges.cpp',
    'tables/imposition.cpp',
    'tables/memory.cpp',
    'tables/path_set.cpp',
    'tables/prefix_trie.cpp',
    'tables/reclaimer.cpp',
    'tables/selection.cpp',
    'tables/tables.cpp',
    'tables/target_table.cpp',
    'tables/traffic_counters.cpp',
    include_directories: root,
    cpp_args: dataplane_args,
    dependencies: [dpdk, hwloc, pcap, spdlog, threads]))
