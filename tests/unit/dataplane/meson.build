test('dataplane',
  executable('dataplane-test',
    'hash_ranges_test.cpp',
    'ipv4_test.cpp',
    'prefix_trie_test.cpp',
    'reclaimer_test.cpp',
    'selection_test.cpp',
    dependencies: [dataplane, dpdk, gtest]),
  timeout: 120)
