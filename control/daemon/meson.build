daemon = declare_dependency(
  include_directories: root,
  dependencies: [boost, spdlog, threads],
  link_with: static_library('daemon',
    'daemon.cpp',
    'log.cpp',
    'log_limiter.cpp',
    'service_manager.cpp',
    'signals.cpp',
    include_directories: root,
    dependencies: [boost, cli11, spdlog, dependency('libsystemd'), threads]))
