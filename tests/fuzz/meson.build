fuzzers = {'decoder': [dissector], 'session': [pcc_logic]}

foreach name, dependencies : fuzzers
  if get_option('fuzz')
    executable('fuzz-' + name, name + '.cpp',
      dependencies: dependencies,
      link_args: '-fsanitize=fuzzer')
  else
    # Never built: it puts the source where clang-tidy looks for its flags.
    static_library('fuzz-' + name, name + '.cpp',
      dependencies: dependencies,
      build_by_default: false)
  endif
endforeach
