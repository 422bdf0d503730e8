documents = get_option('datadir') / 'doc'

install_data('router.yaml', 'router.schema.json',
  install_dir: documents / 'braid-router/examples')
install_data('backbone.yaml', 'figure1.yaml', 'pce.yaml', 'pce.schema.json',
  install_dir: documents / 'braid-pce/examples')
install_data('openapi.json', install_dir: documents / 'braid')

subdir('system')
