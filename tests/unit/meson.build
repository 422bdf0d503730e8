gtest = [dependency('gtest', main: true), dependency('gmock')]

subdir('control/model')
subdir('control/pcep')
subdir('control/config')
subdir('control/router')
subdir('control/pce')
subdir('dataplane')
