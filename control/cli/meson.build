braidctl = executable('braidctl',
  'client.cpp',
  'commands.cpp',
  'main.cpp',
  'table.cpp',
  'views.cpp',
  dependencies: [api, cli11, config],
  install: true)
