test('forwarding',
  executable('forwarding-test', 'containers_test.cpp', 'forwarding_test.cpp',
    dependencies: [forwarding, gtest]),
  timeout: 120)

subdir('pcc')
