session_deps = [devices_dep, dependency('threads')]
session_dep = declare_dependency(dependencies: session_deps)
