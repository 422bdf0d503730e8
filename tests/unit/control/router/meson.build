test('forwarding',
  executable('forwarding-test', 'forwarding_test.cpp', dependencies: [forwarding, gtest]),
  timeout: 120)
