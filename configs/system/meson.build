foreach name : ['router', 'pce']
  configure_file(input: 'braid-@0@.service.in'.format(name), output: '@BASENAME@',
    configuration: {'bindir': get_option('prefix') / get_option('bindir'),
      'libexecdir': get_option('prefix') / get_option('libexecdir')},
    install_dir: 'lib/systemd/system')
  install_data('reload.sh', rename: 'reload', install_mode: 'rwxr-xr-x',
    install_dir: get_option('libexecdir') / 'braid-' + name)
  # Not into /etc, where Meson would overwrite the operator's own.
  install_data(name + '.yaml', install_dir: get_option('datadir') / 'braid/etc')
endforeach

foreach program : ['braid-router', 'braid-pce', 'braidctl']
  install_data('completion.bash', rename: program,
    install_dir: get_option('datadir') / 'bash-completion/completions')
endforeach

install_data('sysusers.conf', rename: 'braid.conf', install_dir: 'lib/sysusers.d')
install_data('vfio.rules', rename: '60-braid-router.rules', install_dir: 'lib/udev/rules.d')
