test('model', executable('model-test', 'model_test.cpp', dependencies: [model, gtest]))
