pcc = declare_dependency(
  dependencies: [pcep, json, spdlog],
  link_with: static_library('pcc',
    'client.cpp',
    'lsp_store.cpp',
    'pcc.cpp',
    'reports.cpp',
    'requests.cpp',
    'terms.cpp',
    dependencies: [pcep, json, spdlog]))
