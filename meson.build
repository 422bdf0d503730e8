project('braid', 'cpp',
  version: '0.1.0',
  meson_version: '>= 1.0',
  default_options: [
    'cpp_std=c++20', 'buildtype=release', 'optimization=2', 'warning_level=2',
    # Each library is one translation unit, since most of a file's time goes to its headers. While
    # editing, `meson configure build -Dunity=off` makes rebuilds quicker.
    'unity=on', 'unity_size=100',
  ])

add_project_arguments(
  '-DBRAID_VERSION="@0@"'.format(meson.project_version()),
  # Designated initializers leave members at their defaults on purpose.
  '-Wno-missing-field-initializers',
  # It takes a source file that a unity file includes for a header.
  meson.get_compiler('cpp').get_supported_arguments('-Wno-subobject-linkage'),
  language: 'cpp')

# The baseline, as DPDK's own: wider vector code is chosen at start-up.
add_project_arguments('-march=corei7', '-mtune=generic', language: 'cpp')

# Both daemons parse what strangers send. Sanitizers do this job in their own builds.
if get_option('b_sanitize') == 'none' and get_option('optimization') != '0'
  add_project_arguments('-fstack-protector-strong', '-fstack-clash-protection',
    '-U_FORTIFY_SOURCE', '-D_FORTIFY_SOURCE=2', language: 'cpp')
endif

# Under sanitizers GCC warns of Asio's and DPDK's fences, and wrongly of std::optional.
if get_option('b_sanitize') != 'none'
  add_project_arguments(
    meson.get_compiler('cpp').get_supported_arguments('-Wno-tsan', '-Wno-maybe-uninitialized'),
    language: 'cpp')
endif

if get_option('fuzz')
  unchecked = meson.current_source_dir() / 'tests/fuzz/unchecked.txt'
  add_project_arguments('-fsanitize=fuzzer-no-link', '-fno-sanitize-recover=all',
    # By this older name, ccache knows to watch the file.
    '-fsanitize-blacklist=' + unchecked, '-fsanitize-coverage-ignorelist=' + unchecked,
    language: 'cpp')
endif

root = include_directories('.')

threads = dependency('threads')
boost = dependency('boost', version: '>= 1.81', include_type: 'system')
cli11 = dependency('CLI11', include_type: 'system')
clp = dependency('clp', include_type: 'system')
fmt = dependency('fmt', include_type: 'system')
json = dependency('nlohmann_json', include_type: 'system')
openssl = dependency('openssl', version: '>= 3', include_type: 'system')
spdlog = dependency('spdlog', include_type: 'system')
sqlite = dependency('sqlite3', include_type: 'system')
tbb = dependency('tbb', include_type: 'system')
yaml = dependency('yaml-0.1', include_type: 'system')

subdir('control/model')
subdir('control/pcep')
subdir('control/config')
subdir('control/drawing')
subdir('control/api')
subdir('control/daemon')
subdir('dataplane')
subdir('control/router')
subdir('control/pce')
subdir('control/cli')
subdir('configs')
subdir('docs')

# Meson would build these before it installs anything.
if get_option('tests')
  subdir('tests/unit')
  subdir('bench')
endif
subdir('tests/fuzz')
