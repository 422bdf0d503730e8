inspect = declare_dependency(dependencies: show)
