# The API's targets run a daemon's own main(), and start libFuzzer beside it.
beside_daemon = ['-Wl,--wrap=main']
if get_option('fuzz')
  beside_daemon += run_command(meson.get_compiler('cpp').cmd_array(),
    '-print-file-name=libclang_rt.fuzzer_no_main-x86_64.a', check: true).stdout().strip()
endif

fence = declare_dependency(
  sources: 'fence.cpp',
  link_args: '-Wl,--wrap=fopen,--wrap=access,--wrap=connect,--wrap=rte_dev_probe')

fuzzers = {
  'decoder': {'sources': 'decoder.cpp', 'needs': dissector},
  'session': {'sources': 'session.cpp', 'needs': pcc_logic},
  'config': {'sources': 'config.cpp', 'needs': [config, fence]},
  'topology': {'sources': 'topology.cpp', 'needs': config},
  'capture': {
    'sources': ['capture.cpp', '../../control/cli/decode/command.cpp',
                '../../dataplane/runtime/capture_file.cpp'],
    'needs': [dissector, json, dependency('zlib')],
  },
  'packet': {
    'sources': ['packet.cpp', 'packet_input.cpp', 'packet_worker.cpp'],
    'needs': [config, dpdk, host_stack],
  },
  'api': {'sources': 'api.cpp', 'needs': [pce_needs, fence], 'daemon': pce_program},
  'router-api': {'sources': 'api.cpp', 'needs': [router_needs, fence], 'daemon': router_program},
}

foreach name, fuzzer : fuzzers
  has_daemon = 'daemon' in fuzzer
  arguments = ['-DBRAID_FUZZ_FOLDER="@0@"'.format(meson.current_source_dir()),
               '-DBRAID_FUZZ_DAEMON="@0@"'.format(has_daemon ? fuzzer['daemon'].name() : '')]
  if get_option('fuzz')
    executable('fuzz-' + name, fuzzer['sources'],
      objects: has_daemon ? fuzzer['daemon'].extract_all_objects(recursive: false) : [],
      dependencies: fuzzer['needs'],
      cpp_args: arguments,
      link_args: has_daemon ? beside_daemon : '-fsanitize=fuzzer')
  else
    # Never built: it puts the source where clang-tidy looks for its flags.
    static_library('fuzz-' + name, fuzzer['sources'],
      dependencies: fuzzer['needs'],
      cpp_args: arguments,
      build_by_default: false)
  endif
endforeach
