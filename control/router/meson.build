subdir('pcc')
