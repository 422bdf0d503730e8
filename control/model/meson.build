model = declare_dependency(
  include_directories: root,
  dependencies: fmt,
  link_with: static_library('model',
    'address.cpp',
    'groups.cpp',
    'lsp.cpp',
    'packed_lsp.cpp',
    include_directories: root,
    dependencies: [boost, fmt]))
