libpcap = dependency('libpcap')

# All of `decode` that needs neither a file nor a terminal.
dissector_library = static_library('dissector',
  'decode/capture.cpp',
  'decode/fields.cpp',
  'decode/flows.cpp',
  'decode/frames.cpp',
  'decode/hex_text.cpp',
  'decode/names.cpp',
  'decode/objects.cpp',
  'decode/printer.cpp',
  'decode/reassembler.cpp',
  'decode/subobjects.cpp',
  'decode/tlvs.cpp',
  'table.cpp',
  dependencies: [pcep_logic, json, libpcap])
dissector = declare_dependency(dependencies: [pcep_logic, libpcap], link_with: dissector_library)

braidctl = executable('braidctl',
  'client.cpp',
  'commands.cpp',
  'decode/command.cpp',
  'inspect/capture.cpp',
  'inspect/trace.cpp',
  'json_scan.cpp',
  'lab/command.cpp',
  'lab/design.cpp',
  'lab/router_file.cpp',
  'main.cpp',
  'top/command.cpp',
  'top/output.cpp',
  'top/rates.cpp',
  'top/tables.cpp',
  'views.cpp',
  dependencies: [api, cli11, config, dissector, drawing, dependency('zlib')],
  install: true)
