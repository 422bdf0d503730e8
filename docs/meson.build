install_man('man/braid-pce.8', 'man/braid-router.8', 'man/braidctl.1')

install_subdir('.', install_dir: documents / 'braid', strip_directory: true,
  exclude_directories: 'man', exclude_files: 'meson.build')
