test('pcep',
  executable('pcep-test',
    'codec_test.cpp',
    'convert_test.cpp',
    'round_trip_test.cpp',
    'session_test.cpp',
    'stream_test.cpp',
    dependencies: [gtest, pcep_logic]),
  env: {'BRAID_PCEP_CAPTURES': meson.project_source_root() / '../shared/data/pcep'})
