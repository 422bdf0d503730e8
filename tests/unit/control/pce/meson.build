test('pce', executable('pce-test', 'peer_test.cpp', dependencies: [gtest, pce]))
