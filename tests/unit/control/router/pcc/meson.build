test('pcc', executable('pcc-test', 'pcc_test.cpp', dependencies: [gtest, pcc]))
