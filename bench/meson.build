executable('braid-microbench', 'micro.cpp', 'replication.cpp',
  dependencies: [dataplane, dpdk, dependency('benchmark', include_type: 'system')])
