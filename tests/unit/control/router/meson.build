test('forwarding',
  executable('forwarding-test', 'forwarding_test.cpp', dependencies: [forwarding, gtest]),
  timeout: 120)

subdir('pcc')
