# All that needs no socket.
pcc_logic = declare_dependency(
  dependencies: [boost, pcep_logic, spdlog],
  link_with: static_library('pcc-logic',
    'commands.cpp',
    'configured_lsps.cpp',
    'delegations.cpp',
    'intent.cpp',
    'intents.cpp',
    'lsp_planner.cpp',
    'lsp_store.cpp',
    'path_replies.cpp',
    'path_requests.cpp',
    'pcc.cpp',
    'peer.cpp',
    'reports.cpp',
    'requests.cpp',
    'terms.cpp',
    dependencies: [boost, pcep_logic, spdlog]))

pcc = declare_dependency(
  dependencies: [pcc_logic, pcep, json],
  link_with: static_library('pcc', 'client.cpp', dependencies: [pcc_logic, pcep, json]))
